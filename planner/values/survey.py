"""Points every few metres along the streets, at which the layers measure their surroundings.

Value is summed over these points, so it does not depend on where a street is split.

If every path of a park were worth as much as its main walk, the best route would be a scribble over
all of them. So streets are chained into strokes, the lines that one follows by going straight on,
and the most rewarding stroke claims the ground beside it. What runs through claimed ground is
worth little: the second pavement, the side paths, the parallel lane.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import shapely
from scipy.sparse import coo_array, csgraph
from scipy.spatial import KDTree

from planner.model.area import Area, Kind
from planner.model.arrays import Array, offsets, spans
from planner.profiles.travel import travel

SPACING_METRES = 12.0
MOST_POINTS = 2_000_000  # a very large area is surveyed more coarsely
CLAIM_METRES = {"walk": 60.0, "bike": 100.0, "drive": 150.0}
CLAIMED_SHARE = 0.1
DEAD_END_SHARE = 0.15  # there and back is half the value for the time, and no pleasure
STRAIGHT_ON = np.cos(np.radians(45))
APPEAL = {
    "service": 0.4,
    "square": 0.2,
    "platform": 0.2,
    "steps": 0.7,
    "motorway": 0.3,
    "motorway_link": 0.2,
}

# How much a view of each kind is worth, and the distance in metres at which it is lost.
GREEN = {Kind.PARK: (1.0, 30.0), Kind.WOOD: (0.7, 30.0)}
BLUE = {Kind.WATER: (1.0, 80.0), Kind.COAST: (1.2, 120.0)}
FROM_OUTSIDE = 0.5  # greenery is best from within
FULL_SIZE_METRES = 100.0  # a pond or a pocket park is worth less than this in proportion


@dataclass(frozen=True, eq=False)
class Survey:
    area: Area
    mode: str
    streets: Array  # those open to the mode
    street: Array  # this and the rest are by point
    xy: Array
    metres: Array

    @cached_property
    def shapes(self) -> Array:
        return np.asarray(shapely.transform(self.area.shapes, self.area.box.to_metres))

    @cached_property
    def outdoors(self) -> Array:
        return ~self.area.streets["tunnel"][self.street]

    @cached_property
    def index(self) -> KDTree:
        return KDTree(self.xy, balanced_tree=False)

    @cached_property
    def views(self) -> list[tuple[Array, Array]]:
        """For greenery and for water: each point's best feature, and how good its view is."""
        return [self._best_view(kinds) for kinds in (GREEN, BLUE)]

    @cached_property
    def prominence(self) -> Array:
        """How much of its surroundings' worth each point gets, from 0 to 1."""
        area = self.area
        appeal = np.where(self._dead_ends(), DEAD_END_SHARE, 1.0)
        for road_class, share in APPEAL.items():
            appeal[area.of_class(road_class)] *= share
        appeal = appeal[self.street]
        reward = 0.2 + 0.05 * area.streets["lit"][self.street] + sum(view for _, view in self.views)
        stroke = self._strokes()[self.street]
        worth = np.bincount(stroke, reward * appeal * self.outdoors * self.metres)
        rank = np.argsort(np.argsort(-worth.round(3), kind="stable"))[stroke]
        return appeal * np.where(self._unclaimed(rank), 1.0, CLAIMED_SHARE)

    def _best_view(self, kinds: dict[Kind, tuple[float, float]]) -> tuple[Array, Array]:
        feature, view = np.zeros(len(self.xy), np.int64), np.zeros(len(self.xy))
        for kind, (worth, reach) in kinds.items():
            members = np.flatnonzero(self.area.features["kind"] == kind)
            shapes = self.shapes[members]
            size = np.sqrt(shapely.area(shapes)) / FULL_SIZE_METRES
            size = np.where(size > 0, size.clip(max=1), np.where(shapely.length(shapes), 1, 0.3))
            outline, owner = outline_points(shapes, reach / 6)
            if not len(outline):
                continue
            distance, nearest = KDTree(outline).query(self.xy, distance_upper_bound=reach)
            best = np.append(owner, 0)[nearest]
            seen = size[best] * (1.3 * (1 - distance / reach)).clip(0, 1)
            seen *= FROM_OUTSIDE if kind in GREEN else 1
            for member in np.flatnonzero(shapely.area(shapes) > 0):
                inside = self._inside(shapes[member])
                inside = inside[size[member] >= seen[inside]]
                best[inside], seen[inside] = member, size[member]
            better = worth * seen * self.outdoors > view
            feature[better], view[better] = members[best[better]], worth * seen[better]
        return feature, view

    def _inside(self, shape: Any) -> Array:
        corners = np.reshape(shape.bounds, (2, 2))
        half = np.ptp(corners, axis=0).max() / 2
        near = np.array(self.index.query_ball_point(corners.mean(axis=0), half, np.inf), np.int64)
        shapely.prepare(shape)
        return near[shapely.contains_xy(shape, self.xy[near])]

    def _ends(self) -> Array:
        """The junctions at the first and last point of each open street."""
        edges = self.area.edges[self.area.street_edge[self.streets]]
        ends = np.column_stack([edges["tail"], edges["head"]])
        return np.where(edges["forward"][:, None], ends, ends[:, ::-1])

    def _dead_ends(self) -> Array:
        """Streets that lead only to dead ends, peeled off from the tips inwards."""
        ends, left = self._ends(), np.arange(len(self.streets))
        degree, dead = np.bincount(ends.ravel()), np.zeros(len(self.area.streets), bool)
        while (tips := (degree[ends[left]] == 1).any(axis=1)).any():
            dead[self.streets[left[tips]]] = True
            np.subtract.at(degree, ends[left[tips]].ravel(), 1)
            left = left[~tips]
        return dead & bool(len(left))  # where there is no way round, none is worse

    def _strokes(self) -> Array:
        """Join two streets where each is the other's straightest way on, or its only one."""
        area, junction = self.area, self._ends().ravel()
        rows = area.streets[self.streets]
        tip = np.column_stack([rows["first_point"], rows["stop_point"] - 1]).ravel()
        inward = np.tile([1, -1], len(rows))
        heading = area.box.to_metres(area.points[tip + inward]) - area.box.to_metres(
            area.points[tip]
        )
        heading /= np.hypot(*heading.T)[:, None] + 1e-9
        order, bounds = np.argsort(junction, kind="stable"), offsets(np.bincount(junction))
        one, slot = spans(bounds[junction], bounds[junction + 1])
        one, other = one[one != order[slot]], order[slot][one != order[slot]]
        straightness = -(heading[one] * heading[other]).sum(axis=1)
        fits = (straightness > STRAIGHT_ON) | (np.diff(bounds)[junction[one]] == 2)
        ascending = np.flatnonzero(fits)[np.argsort(straightness[fits], kind="stable")]
        partner = np.arange(len(junction))
        partner[one[ascending]] = other[ascending]
        mutual = np.flatnonzero(partner[partner] == np.arange(len(junction)))
        pairs = self.streets[mutual // 2], self.streets[partner[mutual] // 2]
        joins = coo_array((np.ones(len(mutual)), pairs), (len(area.streets),) * 2)
        return np.asarray(csgraph.connected_components(joins, directed=False)[1])

    def _unclaimed(self, rank: Array) -> Array:
        """Go through the strokes from the best down, each claiming the grid cells around it."""
        column, row = np.floor(self.xy / (CLAIM_METRES[self.mode] / 2.5)).astype(np.int64).T
        cells, cell = np.unique((column << 32) + row, return_inverse=True)
        disc = [(x << 32) + y for x in range(-2, 3) for y in range(-2, 3) if abs(x * y) < 4]
        around = np.empty((len(cells), len(disc)), np.int32)
        for index, shift in enumerate(disc):
            found = np.searchsorted(cells, cells + shift) % len(cells)
            around[:, index] = np.where(cells[found] == cells + shift, found, len(cells))
        claimed, free = np.zeros(len(cells) + 1, bool), np.zeros(len(cell), bool)
        order = np.flatnonzero(self.outdoors)[np.argsort(rank[self.outdoors], kind="stable")]
        for points in np.split(order, np.flatnonzero(np.diff(rank[order])) + 1):
            points = points[~claimed[cell[points]]]
            free[points] = True
            claimed[around[cell[points]]] = True
        return free


@lru_cache(maxsize=2)
def survey(area: Area, mode: str) -> Survey:
    streets = travel(area, mode).open_streets
    return Survey(area, mode, streets, *points_along(area, streets))


def points_along(area: Area, streets: Array) -> tuple[Array, Array, Array]:
    """Evenly spread points: the street of each, its position, and the length that it stands for."""
    rows, xy = area.streets[streets], area.box.to_metres(area.points)
    owner, point = spans(rows["first_point"], rows["stop_point"] - 1)
    step = xy[point + 1] - xy[point]
    length = np.hypot(*step.T)
    spacing = max(SPACING_METRES, length.sum() / MOST_POINTS)
    parts = np.ceil(length / spacing).astype(np.int64)
    segment, part = spans(np.zeros_like(parts), parts)
    along = ((part + 0.5) / parts[segment])[:, None]
    position = xy[point[segment]] + along * step[segment]
    return streets[owner[segment]], position, length[segment] / parts[segment]


def outline_points(shapes: Array, spacing: float) -> tuple[Array, Array]:
    """Points along the shapes' outlines, and the index of the shape that each belongs to."""
    lines = np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)
    spacing = max(spacing, shapely.length(lines).sum() / MOST_POINTS)
    dense = lines.copy()
    long = shapely.length(lines) > 0
    dense[long] = shapely.segmentize(lines[long], spacing)
    return shapely.get_coordinates(dense, return_index=True)
