"""Points every few metres along the streets, at which the layers measure their surroundings.

Everything is summed over these points, so it does not depend on where a street is split.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from planner.model.area import Area, Kind
from planner.model.arrays import Array, spans
from planner.profiles.travel import travel
from planner.values.reach import Reach

SPACING_METRES = 12.0
MOST_POINTS = 2_000_000  # a very large area is surveyed more coarsely


class View(NamedTuple):
    worth: float
    full_metres: float  # from its edge, the view is whole up to here
    lost_metres: float
    from_outside: float  # greenery is best from within


GREEN = {Kind.PARK: View(1.0, 0.0, 25.0, 0.3), Kind.WOOD: View(0.8, 0.0, 25.0, 0.3)}
BLUE = {Kind.WATER: View(1.0, 45.0, 80.0, 1.0), Kind.COAST: View(1.1, 50.0, 100.0, 1.0)}
FULL_SIZE_METRES = {Kind.PARK: 70.0, Kind.WOOD: 70.0, Kind.WATER: 100.0, Kind.COAST: 100.0}


class Points(NamedTuple):
    street: Array
    share: Array  # of the street's length, from its first point
    xy: Array
    metres: Array  # the length that each stands for

    def select(self, which: Array) -> Points:
        return Points(*(column[which] for column in self))


@dataclass(frozen=True, eq=False)
class Survey:
    area: Area
    mode: str
    reach: Reach | None  # None for the whole area

    @cached_property
    def outdoor_streets(self) -> Array:
        streets = travel(self.area, self.mode).open_streets
        streets = streets[~self.area.streets["tunnel"][streets]]
        return streets[self.reach.touches(self.area, streets)] if self.reach else streets

    @cached_property
    def points(self) -> Points:
        return points_along(self.area, self.outdoor_streets)

    @cached_property
    def _index(self) -> KDTree:
        return KDTree(self.points.xy, balanced_tree=False)

    def best_view(self, kinds: dict[Kind, View]) -> tuple[Array, Array]:
        """Each point's best feature of these kinds, and how good its view is."""
        xy = self.points.xy
        feature, best_seen = np.zeros(len(xy), np.int64), np.zeros(len(xy))
        for kind, view in kinds.items():
            members = self.area.of_kind(kind)
            shapes = self.area.flat_shapes[members]
            outline, owner = outline_points(shapes, view.lost_metres / 6)
            if not len(outline):
                continue
            # A pond or a pocket park is worth less, in proportion to its width.
            size = np.sqrt(shapely.area(shapes)) / FULL_SIZE_METRES[kind]
            size = np.where(size > 0, size.clip(max=1), np.where(shapely.length(shapes), 1, 0.3))
            distance, nearest = KDTree(outline).query(xy, distance_upper_bound=view.lost_metres)
            best = np.append(owner, 0)[nearest]
            seen = np.interp(distance, (view.full_metres, view.lost_metres), (view.from_outside, 0))
            seen *= size[best]
            for member in np.flatnonzero(shapely.area(shapes) > 0):
                inside = self._inside(shapes[member])
                inside = inside[size[member] >= seen[inside]]
                best[inside], seen[inside] = member, size[member]
            better = view.worth * seen > best_seen
            feature[better], best_seen[better] = members[best[better]], view.worth * seen[better]
        return feature, best_seen

    def _inside(self, shape: Any) -> Array:
        corners = np.reshape(shape.bounds, (2, 2))
        half = np.ptp(corners, axis=0).max() / 2
        near = np.array(self._index.query_ball_point(corners.mean(axis=0), half, np.inf), np.int64)
        shapely.prepare(shape)
        return near[shapely.contains_xy(shape, self.points.xy[near])]


survey = lru_cache(maxsize=4)(Survey)


def points_along(area: Area, streets: Array) -> Points:
    """Evenly spread, street by street."""
    rows, xy = area.streets[streets], area.box.to_metres(area.points)
    owner, point = spans(rows["first_point"], rows["stop_point"] - 1)
    step = xy[point + 1] - xy[point]
    length = np.hypot(*step.T)
    spacing = max(SPACING_METRES, length.sum() / MOST_POINTS)
    parts = np.ceil(length / spacing).astype(np.int64).clip(min=1)
    segment, part = spans(np.zeros_like(parts), parts)
    along, point = (part + 0.5) / parts[segment], point[segment]
    before, after = area.point_shares[point], area.point_shares[point + 1]
    return Points(
        street=streets[owner[segment]],
        share=before + along * (after - before),
        xy=xy[point] + along[:, None] * step[segment],
        metres=length[segment] / parts[segment],
    )


def outline_points(shapes: Array, spacing: float) -> tuple[Array, Array]:
    """Points along the shapes' outlines, and the index of the shape that each belongs to."""
    lines = np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)
    spacing = max(spacing, shapely.length(lines).sum() / MOST_POINTS)
    dense = lines.copy()
    long = shapely.length(lines) > 0
    dense[long] = shapely.segmentize(lines[long], spacing)
    return shapely.get_coordinates(dense, return_index=True)
