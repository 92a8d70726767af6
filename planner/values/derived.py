"""The layers that come from an area's own OpenStreetMap data.

A hundred metres through a park is worth about 10 points, and a museum 20.
"""

from __future__ import annotations

import datetime as dt

import numpy as np
import shapely
from scipy.spatial import KDTree

from planner.model.area import Area, Kind
from planner.model.arrays import Array
from planner.model.schedule import Schedules
from planner.values.day import MINUTES, daylight, describe_hours, open_minutes
from planner.values.layer import Layer
from planner.values.survey import Survey, outline_points, points_along

POINTS_PER_METRE = {"scenery": 0.1, "lit": 0.05, "quiet": 0.05}
NIGHT_SHARE = 0.15
VIEWPOINT_WORTH = 20.0
SIGHT_WORTH = {
    "museum": 20.0, "marketplace": 20.0, "attraction": 20.0, "cathedral": 20.0, "castle": 20.0,
    "palace": 20.0, "zoo": 20.0, "aquarium": 20.0, "gallery": 5.0, "memorial": 2.0, "artwork": 2.0,
}  # fmt: skip
OTHER_SIGHT_WORTH = 10.0
# These are only worth something while open, so where no hours are known we assume some.
INDOORS = ("museum", "gallery", "marketplace", "zoo", "aquarium")
ASSUMED_HOURS = "10:00-18:00"
SIGHT_REACH_METRES = 100.0
SAME_SIGHT_METRES, TOUCHING_METRES = 150.0, 10.0
# A sight goes to a main walk rather than to a side path that is nearer by less than this.
DETOUR_METRES = 35.0
MAIN_ROADS = tuple(
    name + link for name in ("motorway", "trunk", "primary", "secondary") for link in ("", "_link")
)
NOISY_METRES, QUIET_METRES = 25.0, 125.0


def scenery(survey: Survey, date: dt.date) -> Layer:
    area, parts = survey.area, [_points_of_interest(survey, Kind.VIEWPOINT)]
    for feature, view in survey.views:
        seen = np.flatnonzero(view)
        worth = (view * survey.prominence * survey.metres)[seen] * POINTS_PER_METRE["scenery"]
        pairs, pair = np.unique(
            survey.street[seen] * len(area.features) + feature[seen], False, True
        )
        parts.append((*np.divmod(pairs, max(1, len(area.features))), np.bincount(pair, worth)))
    streets, features, worth = map(np.concatenate, zip(*parts, strict=True))
    if not len(streets):
        return Layer.empty(
            "This area has no parks, woods, water, coast or viewpoints by its streets."
        )
    light = NIGHT_SHARE + (1 - NIGHT_SHARE) * daylight(area.box.centre, date)
    return _while_open(area, date, streets, features, worth, light, "until sunset")


def sights(survey: Survey, date: dt.date) -> Layer:
    streets, features, worth = _points_of_interest(survey, Kind.SIGHT)
    if not len(streets):
        return Layer.empty("This area has no museums, monuments or other sights by its streets.")
    return _while_open(survey.area, date, streets, features, worth, np.ones(MINUTES), "all day")


def lit(survey: Survey, date: dt.date) -> Layer:
    is_lit = survey.area.streets["lit"][survey.street] & survey.outdoors
    if not is_lit.any():
        return Layer.empty("No street in this area is marked as lit.")
    darkness = 1 - daylight(survey.area.box.centre, date)
    return _by_length(survey, is_lit * POINTS_PER_METRE["lit"], darkness, "Lit street, after dark")


def quiet(survey: Survey, date: dt.date) -> Layer:
    area = survey.area
    _, noise, _ = points_along(
        area, np.flatnonzero(area.of_class(*MAIN_ROADS) & ~area.streets["tunnel"])
    )
    distance, _ = KDTree(noise).query(survey.xy, distance_upper_bound=QUIET_METRES)
    calm = ((distance - NOISY_METRES) / (QUIET_METRES - NOISY_METRES)).clip(0, 1) * survey.outdoors
    if not calm.any():
        return Layer.empty("Every street in this area is a main road or beside one.")
    rate = calm * POINTS_PER_METRE["quiet"]
    return _by_length(survey, rate, np.ones(MINUTES), "Away from main roads, all day")


DERIVED = {"scenery": scenery, "sights": sights, "lit": lit, "quiet": quiet}


def _by_length(survey: Survey, rate: Array, curve: Array, reason: str) -> Layer:
    worth = np.bincount(survey.street, rate * survey.prominence * survey.metres)
    streets = np.flatnonzero(worth)
    curves = Schedules.in_equal_slots(curve[None]).take(np.zeros_like(streets), worth[streets])
    return Layer(streets, curves, [reason] * len(streets))


def _points_of_interest(survey: Survey, kind: Kind) -> tuple[Array, Array, Array]:
    """The one street that each earns on, its feature, and its worth."""
    area, outdoors = survey.area, np.flatnonzero(survey.outdoors)
    members = np.flatnonzero(area.features["kind"] == kind)
    outline, owner = outline_points(survey.shapes[members], 20.0)
    distance, point = KDTree(survey.xy[outdoors], balanced_tree=False).query(
        outline, k=24, distance_upper_bound=SIGHT_REACH_METRES
    )
    cost = distance + DETOUR_METRES * (1 - np.append(survey.prominence[outdoors], 0)[point])
    nearest = point[np.arange(len(point)), cost.argmin(axis=1)]
    order = np.argsort(cost.min(axis=1), kind="stable")
    order = order[nearest[order] < len(outdoors)]
    best = order[np.unique(owner[order], return_index=True)[1]]

    def worth(feature: int) -> float:
        label = area.labels[area.features["type"][feature]]
        return (
            VIEWPOINT_WORTH if kind == Kind.VIEWPOINT else SIGHT_WORTH.get(label, OTHER_SIGHT_WORTH)
        )

    features, spots = members[owner[best]], outdoors[nearest[best]]
    worths = np.array([worth(feature) for feature in features])
    kept = _without_repeats(survey, features, worths)
    return survey.street[spots[kept]], features[kept], worths[kept]


def _without_repeats(survey: Survey, features: Array, worths: Array) -> Array:
    """One sight is often mapped several times: as a point, a building, and the building's parts.

    Of those that share a name, or touch while one has none, the best described is kept.
    """
    rows, shapes = survey.area.features[features], survey.shapes[features]
    index, dropped = shapely.STRtree(shapes), np.zeros(len(features), bool)
    kept = []
    for one in np.lexsort((-worths, rows["hours"] == 0, rows["name"] == 0)):
        if not dropped[one]:
            kept.append(one)
            near = index.query(shapes[one], "dwithin", distance=SAME_SIGHT_METRES)
            touches = shapely.dwithin(shapes[near], shapes[one], TOUCHING_METRES)
            names = rows["name"][near]
            dropped[near[np.where(names == 0, touches, names == rows["name"][one])]] = True
    return np.array(kept, np.int64)


def _while_open(
    area: Area,
    date: dt.date,
    streets: Array,
    features: Array,
    worth: Array,
    curve: Array,
    usually: str,
) -> Layer:
    """Each feature follows the curve, and earns nothing while it is closed."""
    distinct, row = np.unique(features, return_inverse=True)
    curves, shapes, reasons = {"": curve}, [], []
    unreadable = assumed = 0
    for _, name, kind, hours in area.features[distinct].tolist():
        name, kind, hours = area.labels[name], area.labels[kind], area.labels[hours]
        is_open = open_minutes(hours, area.box.centre, date) if hours else None
        unreadable += bool(hours) and is_open is None
        when = usually if is_open is None or is_open.all() else describe_hours(is_open)
        if is_open is None and kind in INDOORS:
            hours, assumed = ASSUMED_HOURS, assumed + 1
            is_open = open_minutes(hours, area.box.centre, date)
            when = f"assumed open {hours.replace('-', ' to ')}"
        if is_open is not None:
            curves.setdefault(hours, curve * is_open)
        shapes.append("" if is_open is None else hours)
        kind = kind.replace("_", " ")
        reasons.append(f"{name} ({kind}), {when}" if name else f"{kind.capitalize()}, {when}")
    position = {hours: index for index, hours in enumerate(curves)}
    shape = np.array([position[hours] for hours in shapes])[row]
    notes = (
        (unreadable, "Opening hours that could not be read"),
        (assumed, f"Sights with no known hours, assumed open {ASSUMED_HOURS.replace('-', ' to ')}"),
    )
    return Layer(
        streets,
        Schedules.in_equal_slots(np.array(list(curves.values()))).take(shape, worth),
        [reasons[index] for index in row.tolist()],
        tuple(f"{text}: {count:,}." for count, text in notes if count),
    )
