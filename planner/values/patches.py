"""Turning points along streets into places, and finding the streets that cover each.

A patch lies on a street, and no two are nearer than the distance from which one is enjoyed. So
paths that run side by side cover the same patches, and the second one earns nothing new.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import cycle
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from planner.model.area import Area
from planner.model.arrays import Array, RowIndex, records
from planner.model.places import COVER
from planner.model.problem import GROUND, Ground
from planner.profiles.travel import travel
from planner.values.survey import Points, points_along

MOST_IN_REACH = 5  # no more circles fit around a point when their centres are a radius apart
# Where paths run side by side, a patch stands for the length of one of them, give or take this.
LINE_SLACK = 1.1
SAME_GROUND_METRES = 26.0
POINT_REACH_METRES = 45.0
FURTHEST_METRES = 100.0  # a place with no street in reach is covered by the nearest within this
AS_NEAR_METRES = 15.0


class Patches(NamedTuple):
    centres: Array  # the point at which each lies
    point: Array  # this and the next two are for each pair of a point and a patch in its reach
    patch: Array
    metres: Array  # the point's, divided among its patches


def find_patches(points: Points, merit: Array, radius: float) -> Patches:
    centres = _spread(points.xy, merit, radius)
    index = KDTree(points.xy[centres])
    _, near = index.query(points.xy, MOST_IN_REACH, distance_upper_bound=radius, workers=-1)
    in_reach = near < len(centres)
    point = np.nonzero(in_reach)[0]
    return Patches(
        centres, point, near[in_reach], points.metres[point] / in_reach.sum(axis=1)[point]
    )


def _spread(xy: Array, merit: Array, radius: float) -> Array:
    """Points at least the radius apart, with every other point within the radius of one.

    In a grid of that size, cells of one of four colours are a radius apart, so each round can take
    a point from all of them at once.
    """
    column, row = np.floor(xy / radius).astype(np.int64).T
    cell, colour = (column << 32) + row, 2 * (column & 1) + (row & 1)
    left, chosen = np.lexsort((-merit, cell)), [np.empty(0, np.int64)]
    for turn in cycle(range(4)):
        if not len(left):
            break
        if len(offered := left[colour[left] == turn]):
            chosen.append(offered[np.append(True, np.diff(cell[offered]) != 0)])
            index = KDTree(xy[chosen[-1]], balanced_tree=False)
            left = left[np.isinf(index.query(xy[left], distance_upper_bound=radius, workers=-1)[0])]
    return np.concatenate(chosen)


def patch_covers(points: Points, rate: Array, radius: float) -> tuple[Array, Array]:
    """For a value of `rate` a metre at each point: the covers, and the point at each patch."""
    centres, point, patch, metres = find_patches(points, rate, radius)
    if not len(point):
        return np.empty(0, COVER), centres
    shared = np.bincount(patch, metres)
    one_line = LINE_SLACK * 2 * radius * shared / (np.bincount(patch, points.metres[point]) + 1e-9)
    length = np.minimum(shared, one_line)
    covers = _grouped(points, point, patch, rate[point] * length[patch], rate[point] * metres)
    return covers, centres


def point_covers(area: Area, streets: Array, shapes: Array) -> Array:
    """The streets that pass each of these shapes, which are in metres. Each cover is worth 1."""
    is_usable = np.zeros(len(area.streets), bool)
    is_usable[streets] = True
    place, street = area.line_index.query(shapes, "dwithin", distance=FURTHEST_METRES)
    place, street = place[is_usable[street]], street[is_usable[street]]
    distance, nearest = (
        shapely.distance(shapes[place], area.lines[street]),
        np.full(len(shapes), np.inf),
    )
    np.minimum.at(nearest, place, distance)
    reach = np.maximum(POINT_REACH_METRES, nearest + AS_NEAR_METRES)
    place, street = place[distance <= reach[place]], street[distance <= reach[place]]
    if not len(place):
        return np.empty(0, COVER)

    points = points_along(area, np.unique(street))
    pair, point = RowIndex(points.street).rows_of(street)
    shapely.prepare(shapes)
    is_near = shapely.dwithin(
        shapes[place[pair]], shapely.points(points.xy[point]), reach[place[pair]]
    )
    point, place = point[is_near], place[pair[is_near]]
    across = 2 * reach + np.sqrt(shapely.area(shapes))
    covers = _grouped(
        points, point, place, np.ones(len(point)), points.metres[point] / across[place]
    )
    covers["is_point"], covers["share"] = True, covers["share"].clip(max=1)
    return covers


def _grouped(points: Points, point: Array, place: Array, worth: Array, along: Array) -> Array:
    """One cover for each street and place, from pairs of a point and a place.

    `along` is the part of the worth that the point stands for, for one who follows a line.
    """
    order, first = _runs(points.street[point], place)
    point, best = point[order], np.maximum.reduceat(worth[order], first)
    return records(
        COVER,
        street=points.street[point[first]],
        place=place[order[first]],
        worth=best,
        begin=np.minimum.reduceat(points.share[point], first),
        end=np.maximum.reduceat(points.share[point], first),
        share=np.add.reduceat(along[order], first) / (best + 1e-300),
    )


def _runs(street: Array, place: Array) -> tuple[Array, Array]:
    """An order that brings equal pairs together, and where each run of them begins."""
    key = (street.astype(np.int64) << 32) + place
    order = np.argsort(key, kind="stable")
    return order, np.flatnonzero(np.diff(key[order], prepend=-1))


@lru_cache(maxsize=4)
def ground(area: Area, mode: str) -> Ground:
    points = points_along(area, travel(area, mode).open_streets)
    _, point, spot, metres = find_patches(points, np.zeros(len(points.xy)), SAME_GROUND_METRES)
    order, first = _runs(points.street[point], spot)
    shares, counts = points.share[point[order]], np.diff(first, append=len(order))
    rows = records(
        GROUND,
        street=points.street[point[order[first]]],
        spot=spot[order[first]],
        share=np.add.reduceat(shares, first) / counts,
        metres=np.add.reduceat(metres[order], first),
    )
    return Ground(rows)
