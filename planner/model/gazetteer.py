"""An area's sights, stations, parks and streets by name, whatever the case and the accents."""

from __future__ import annotations

import difflib
import re
from functools import lru_cache
from typing import NamedTuple
from unicodedata import combining, normalize

import numpy as np
import shapely

from planner.model import facts
from planner.model.area import Area, Kind
from planner.model.arrays import Array
from planner.model.errors import UnknownPlaceError
from planner.model.geo import Point

# Where one name stands for several things, the earlier kind is meant. Streets come after these.
KINDS = (Kind.SIGHT, Kind.VIEWPOINT, Kind.STATION, Kind.PARK, Kind.GROUNDS, Kind.WOOD)
OTHER_NAMES = ("name:en", "alt_name", "short_name", "official_name")
SAME_STREET_METRES = 250  # pieces with one name that lie further apart are different streets
MOST_SUGGESTIONS = 3
PARALLEL_DEGREES = 35
_PLAIN_LETTERS = str.maketrans(
    dict(zip("øłđħıðŧ", "oldhidt", strict=True)) | {"æ": "ae", "œ": "oe", "þ": "th"}
)


class Named(NamedTuple):
    name: str
    point: Point
    feature: int  # -1 for a street
    streets: Array  # empty for a feature
    namesakes: int  # how many others of its kind have the same name


def fold(name: str) -> str:
    letters = "".join(c for c in normalize("NFKD", name.casefold()) if not combining(c))
    return " ".join(re.findall(r"[^\W_]+", letters.translate(_PLAIN_LETTERS))) or name


class Gazetteer:
    def __init__(self, area: Area) -> None:
        self.area = area
        self.spelling: dict[str, str] = {}
        self._features: dict[str, list[int]] = {}
        self._labels: dict[str, list[int]] = {}
        for kind in KINDS:
            for feature in area.of_kind(kind).tolist():
                tags = area.tags_of(facts.FEATURE_TAGS, feature)
                names = area.feature_text(feature, "name"), *(tags.get(key) for key in OTHER_NAMES)
                for key in {self._noted(name) for name in names if name}:
                    self._features.setdefault(key, []).append(feature)
        for label in np.unique(area.streets["name"]).tolist():
            if label:
                self._labels.setdefault(self._noted(area.labels[label]), []).append(label)

    def _noted(self, name: str) -> str:
        self.spelling.setdefault(key := fold(name), name)
        return key

    def find(self, text: str, near: Point | None = None, *, prefer_street: bool = False) -> Named:
        """Of several with the name, the nearest to `near`, or to the middle of the area."""
        area, key = self.area, self._key(text)
        lat, lon = near or area.box.centre
        origin = shapely.Point(area.box.to_metres(np.array([lon, lat])))
        if key in self._features and not (prefer_street and key in self._labels):
            features = np.array(self._features[key])
            features = features[
                area.features["kind"][features] == area.features["kind"][features[0]]
            ]
            groups = _groups(area.flat_shapes[features])
            chosen = features[
                groups == groups[np.argmin(shapely.distance(area.flat_shapes[features], origin))]
            ]
            feature = int(max(chosen, key=lambda one: area.features["hours"][one] > 0))
            spot, streets = area.flat_shapes[feature].representative_point(), features[:0]
        else:
            streets = np.flatnonzero(np.isin(area.streets["name"], self._labels[key]))
            groups = _groups(area.lines[streets])
            streets = streets[
                groups == groups[np.argmin(shapely.distance(area.lines[streets], origin))]
            ]
            whole, feature = shapely.multilinestrings(area.lines[streets]), -1
            spot = shapely.get_point(shapely.shortest_line(whole, whole.centroid), 0)
        lon, lat = area.box.to_lonlat(shapely.get_coordinates(spot)[0]).round(7).tolist()
        return Named(self.spelling[key], Point(lat, lon), feature, streets, len(set(groups)) - 1)

    def _key(self, text: str) -> str:
        """The name itself, or the only one that has a word beginning with each of its words."""
        if (key := fold(text)) in self.spelling:
            return key
        words = [f" {word}" for word in key.split()]
        fuller = sorted((k for k in self.spelling if all(w in f" {k}" for w in words)), key=len)
        if len(fuller) == 1:
            return fuller[0]
        close = fuller or difflib.get_close_matches(key, self.spelling, MOST_SUGGESTIONS, 0.65)
        suggestions = tuple(self.spelling[one] for one in close[:MOST_SUGGESTIONS])
        offers = " or ".join(f"“{name}”" for name in suggestions)
        problem = (
            f"fits {len(fuller):,} places in"
            if fuller
            else "is not a sight, park, station or street in"
        )
        remedy = f"Did you mean {offers}?" if offers else "Check the spelling, or give LAT,LON."
        raise UnknownPlaceError(f"“{text[:60]}” {problem} {self.area.name}. {remedy}", suggestions)


def _groups(shapes: Array) -> Array:
    """A number for each shape, which it shares with those that it is linked to by nearness."""
    from scipy.sparse import coo_array, csgraph

    pairs = shapely.STRtree(shapes).query(shapes, "dwithin", distance=SAME_STREET_METRES)
    links = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), (len(shapes),) * 2)
    return csgraph.connected_components(links, directed=False)[1]


gazetteer = lru_cache(maxsize=4)(Gazetteer)


def whole_street(area: Area, street: int) -> Array:
    """Every piece of the named street that this is a part or a pavement of, with its pavements."""
    named = area.named_beside
    if not (label := area.streets["name"][named[street]]):
        return np.array([street])
    pieces = np.flatnonzero(area.streets["name"] == label)
    groups = _groups(area.lines[pieces])
    pieces = pieces[groups == groups[np.searchsorted(pieces, named[street])]]
    beside = np.flatnonzero(np.isin(named, pieces) & area.of_class("footway", "path", "cycleway"))
    # A crossing belongs to the street that goes across.
    bearing = area.bearings[area.street_edge, 0]
    apart = np.abs((bearing[beside] - bearing[named[beside]] + 90) % 180 - 90)
    return np.union1d(np.append(pieces, street), beside[apart < PARALLEL_DEGREES])
