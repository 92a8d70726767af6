"""One reading of an OSM file into plain lists: ways, obstacles, restrictions and features."""

from __future__ import annotations

import contextlib
import math
from array import array
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import osmium
import shapely
from osmium.filter import IdFilter, KeyFilter, TagFilter

from planner.model import facts, limits
from planner.model.arrays import Array
from planner.model.errors import InputError
from planner.model.facts import Role, Tags
from planner.model.gazetteer import other_names
from planner.model.geo import Box
from planner.osm import released
from planner.osm import tags as osm_tags
from planner.osm.features import FEATURE_PAIRS, Feature, classify, features_of

MOST_BUILDINGS = 150_000
TREE_GAP_DEGREES = 7e-5  # in a row of trees
MISSING = (math.nan, math.nan)
CUT_DOWN = "Cut it to a box on the Area page, or with --box SOUTH,WEST,NORTH,EAST."
_ROLES = {
    ("from", "w"): Role.FROM,
    ("via", "n"): Role.VIA_NODE,
    ("via", "w"): Role.VIA_WAY,
    ("to", "w"): Role.TO,
}


class Way(NamedTuple):
    id: int
    nodes: int
    name: str
    aliases: list[str]
    road_class: str
    tunnel: bool
    lit: bool
    tags: Tags
    was_released: bool  # as a street, by version 0.1.0


class Restriction(NamedTuple):
    id: int
    tags: Tags
    members: list[tuple[Role, int]]


class Address(NamedTuple):
    street: str
    number: str
    lon: float
    lat: float


@dataclass
class Extract:
    ways: list[Way] = field(default_factory=list)
    node_ids: array[int] = field(default_factory=lambda: array("q"))  # of the ways, end to end
    lonlat: array[float] = field(default_factory=lambda: array("d"))  # NaN for a node not kept
    obstacles: dict[int, Tags] = field(default_factory=dict)  # nodes that may stop somebody
    marks: dict[str, list[tuple[float, float]]] = field(default_factory=dict)  # by column of facts
    signed: list[tuple[str, bool, list[int]]] = field(default_factory=list)  # name, for bikes, ways
    addresses: list[Address] = field(default_factory=list)
    restrictions: list[Restriction] = field(default_factory=list)
    features: list[Feature] = field(default_factory=list)
    buildings: Array = field(default_factory=lambda: np.empty(0, object))
    heights: list[float] = field(default_factory=list)  # of the buildings
    counts: Counter[str] = field(default_factory=Counter)


def read_extract(file: osmium.io.File, box: Box | None) -> Extract:
    return _Reader(file, box).read()


def check_way_count(file: osmium.io.File) -> None:
    """Counting is many times quicker than reading, and each way makes at least two edges."""
    streets = TagFilter(*(("highway", name) for name in osm_tags.STREET_CLASSES))
    ways = osmium.FileProcessor(file, osmium.osm.WAY).with_filter(streets)
    check_edge_count(2 * sum(1 for _ in islice(ways, limits.EDGES // 2 + 1)))


class _Reader:
    """Nodes are read in a pass of their own, because Overpass and JOSM do not sort their files."""

    def __init__(self, file: osmium.io.File, box: Box | None) -> None:
        self.file, self.box, self.extract = file, box, Extract()
        self.locator = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        self.locator.ignore_errors()
        self.multipolygons: list[tuple[dict[str, str], list[int]]] = []
        self.outlines: dict[int, Tags] = {}  # the ways around squares that are relations
        self.walls: dict[int, float] = {}  # the heights of the ways of buildings that are relations
        self.seen: set[int] = set()

    def read(self) -> Extract:
        features = TagFilter(*FEATURE_PAIRS)
        for node in self._scan(osmium.osm.NODE, self.locator, KeyFilter(*osm_tags.OBSTACLE_KEYS)):
            tags = dict(node.tags)
            if osm_tags.is_obstacle(tags):
                self.extract.obstacles[node.id] = osm_tags.routing_tags(tags)
            if (column := osm_tags.mark_of(tags)) and self._is_inside(spot := self._position(node)):
                self.extract.marks.setdefault(column, []).append(spot)
        for way in self._scan(
            osmium.osm.WAY, KeyFilter(*osm_tags.STREET_KEYS, "route"), self.locator
        ):
            self._street(way, dict(way.tags))
        for relation in self._scan(osmium.osm.RELATION, KeyFilter("type")):
            self._relation(relation)
        for node in self._scan(osmium.osm.NODE, features):
            if node.location.valid():
                self._add(dict(node.tags), [np.array([[node.lon, node.lat]])], closed=False)
        for way in self._scan(osmium.osm.WAY, features, self.locator):
            self._add(
                dict(way.tags), [self._line(way)], closed=len(way.nodes) > 3 and way.is_closed()
            )
        self._assemble_multipolygons()
        self._buildings()
        self._trees()
        self._addresses()
        return self.extract

    def _scan(self, kinds: Any, *filters: Any) -> Any:
        scan = osmium.FileProcessor(self.file, kinds)
        for step in filters:
            scan.with_filter(step)
        return scan

    @cached_property
    def _drafted_nodes(self) -> dict[int, tuple[float, float]]:
        """Editors give new nodes negative ids, which osmium's index does not hold."""
        nodes = self._scan(osmium.osm.NODE)
        return {n.id: (n.lon, n.lat) for n in nodes if n.id < 0 and n.location.valid()}

    def _position(self, node: Any) -> tuple[float, float]:
        location = node.location
        if location.valid():
            return location.lon, location.lat
        ref = getattr(node, "ref", 0)
        return self._drafted_nodes.get(ref, MISSING) if ref < 0 else MISSING

    def _is_inside(self, lonlat: tuple[float, float]) -> bool:
        return not math.isnan(lonlat[0]) and (not self.box or self.box.contains(*lonlat[::-1]))

    def _street(self, way: Any, given: Tags) -> None:
        extract, tags = self.extract, osm_tags.as_street(given)
        if way.id in self.seen or (tags is None and given.get("route") != "ferry"):
            return
        self.seen.add(way.id)
        nodes = [(node.ref, *self._position(node)) for node in way.nodes]
        if self.box and not any(self.box.contains(lat, lon) for _, lon, lat in nodes):
            return
        if tags is None:
            extract.counts["ferries"] += 1
            return
        extract.counts["cut"] += any(math.isnan(lon) for _, lon, _ in nodes)
        for node_id, lon, lat in nodes:
            extract.node_ids.append(node_id)
            extract.lonlat.extend(
                MISSING if self.box and not self.box.contains(lat, lon) else (lon, lat)
            )
        extract.ways.append(
            Way(
                id=way.id,
                nodes=len(nodes),
                name=osm_tags.street_name(tags),
                aliases=other_names(tags),
                road_class=osm_tags.road_class(tags),
                tunnel=osm_tags.is_underground(tags),
                lit=osm_tags.is_lit(tags),
                tags=osm_tags.routing_tags(tags),
                was_released=released.is_street(given) and way.id not in self.outlines,
            )
        )
        if name := tags.get("bridge:name"):
            self._add({"man_made": "bridge", "name": name}, [self._line(way)], closed=False)
        check_edge_count(2 * len(extract.ways))

    def _relation(self, relation: Any) -> None:
        kind = relation.tags["type"]
        if kind.startswith("restriction"):
            listed = [((member.role, member.type), member.ref) for member in relation.members]
            members = [(_ROLES[role], ref) for role, ref in listed if role in _ROLES]
            kept = osm_tags.routing_tags(dict(relation.tags))
            self.extract.restrictions.append(Restriction(relation.id, kept, members))
        elif kind == "route" and (route := relation.tags.get("route")) in osm_tags.SIGNED_ROUTES:
            if relation.tags.get("state") != "proposed" and relation.tags.get("signed") != "no":
                name = relation.tags.get("name") or relation.tags.get("ref", "")
                ways = [member.ref for member in relation.members if member.type == "w"]
                self.extract.signed.append((name, osm_tags.SIGNED_ROUTES[route], ways))
        elif kind in ("multipolygon", "boundary"):
            tags = dict(relation.tags)
            ways = [member.ref for member in relation.members if member.type == "w"]
            if tags.get("building", "no") != "no":
                height = osm_tags.building_height(tags)
                rings = (one for one in relation.members if one.type == "w")
                self.walls |= {one.ref: 0.0 if one.role == "inner" else height for one in rings}
            if classify(tags):
                self.multipolygons.append((tags, ways))
            if osm_tags.as_street(tags):
                self.outlines |= {way: {**tags, "area": "yes"} for way in set(ways) - self.seen}

    def _line(self, way: Any) -> Array:
        return np.array([self._position(node) for node in way.nodes]).reshape(-1, 2)

    def _assemble_multipolygons(self) -> None:
        wanted = {way for _, ways in self.multipolygons for way in ways}
        lines = {}
        for way in self._scan(osmium.osm.WAY, self.locator) if wanted or self.outlines else ():
            if way.id in wanted:
                lines[way.id] = self._line(way)
            if way.id in self.outlines:
                self._street(way, self.outlines[way.id])
        for tags, ways in self.multipolygons:
            parts = [lines[way] for way in dict.fromkeys(ways) if way in lines]
            self._add(tags, parts, closed=len(parts) >= len(ways) / 2)

    def _buildings(self) -> None:
        """osmium's own code makes the outlines, which is many times quicker."""
        factory, box, found = osmium.geom.WKBFactory(), self.box, {}
        walls = IdFilter(way for way in self.walls if way > 0)
        for chosen in (walls, KeyFilter("building"))[not self.walls :]:
            for way in self._scan(osmium.osm.WAY, chosen, self.locator):
                with contextlib.suppress(RuntimeError, IndexError, osmium.InvalidLocationError):
                    if not box or box.contains(way.nodes[0].lat, way.nodes[0].lon):
                        height = (
                            self.walls[way.id]
                            if chosen is walls
                            else osm_tags.building_height(way.tags)
                        )
                        found[way.id] = bytes.fromhex(factory.create_linestring(way)), height
                if len(found) > MOST_BUILDINGS:
                    return
        outlines = [found[number][0] for number in sorted(found)]
        self.extract.buildings = shapely.from_wkb(np.array(outlines, object))
        self.extract.heights = [found[number][1] for number in sorted(found)]

    def _trees(self) -> None:
        spots = [*map(self._position, self._scan(osmium.osm.NODE, TagFilter(("natural", "tree"))))]
        for row in self._scan(osmium.osm.WAY, TagFilter(("natural", "tree_row")), self.locator):
            if len(line := self._line(row)) > 1 and np.isfinite(line).all():
                spots += shapely.LineString(line).segmentize(TREE_GAP_DEGREES).coords
        self.extract.marks[facts.TREES] = [*filter(self._is_inside, spots)]

    def _addresses(self) -> None:
        """A building's lies midway between two opposite corners."""
        key = "addr:housenumber"
        for one in self._scan(osmium.osm.NODE, KeyFilter(key)):
            self._address(one.tags, self._position(one))
        for one in self._scan(osmium.osm.WAY, KeyFilter(key), self.locator):
            if count := len(nodes := one.nodes):
                (x, y), (far_x, far_y) = self._position(nodes[0]), self._position(nodes[count // 2])
                self._address(one.tags, ((x + far_x) / 2, (y + far_y) / 2))

    def _address(self, tags: Any, lonlat: tuple[float, float]) -> None:
        if (street := tags.get("addr:street") or tags.get("addr:place")) and self._is_inside(
            lonlat
        ):
            self.extract.addresses.append(Address(street, tags["addr:housenumber"], *lonlat))

    def _add(self, tags: dict[str, str], parts: list[Array], *, closed: bool) -> None:
        box = self.box
        for feature in features_of(tags, parts, closed=closed):
            west, south, east, north = feature.shape.bounds
            if not box or (
                west <= box.east and east >= box.west and south <= box.north and north >= box.south
            ):
                self.extract.features.append(feature)


def check_edge_count(edges: int) -> None:
    if edges > limits.EDGES:
        raise InputError(f"This area has more than the limit of {limits.EDGES:,} edges. {CUT_DOWN}")
