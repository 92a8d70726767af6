"""Founders with different overall shapes.

Local steps seldom move a long route to another part of town, or send it the other way round. So
shapes are chosen first, as tours of a coarse graph whose vertices are clusters of value.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array
from planner.search.core.region import Region


class ShapeParams(NamedTuple):
    clusters: int = 60
    detour: tuple[float, float] = (
        1.15,
        1.7,
    )  # how much longer than the straight line a way is taken to be
    noise: float = 0.5  # of the clusters' values, on a logarithmic scale
    first_bias: float = 1.0  # the first cluster is drawn by its value to this power
    signature_cells: int = 7  # across the region
    signature_phases: int = 3


SHAPES = ShapeParams()


class CoarseGraph:
    def __init__(self, region: Region, genes: Array, params: ShapeParams | None = None) -> None:
        self.region, self.params = region, params or SHAPES
        xy, leg = region.tail_xy[genes] @ (1, 1j), region.clock.roads["leg"][genes]
        reach = region.head_xy - region.head_xy.min(axis=0)
        self._cell = np.unique(
            reach // (reach.max() / self.params.signature_cells + 1e-9) @ (1, 1j), False, True
        )[1]
        side = np.sqrt((np.ptp(xy.real) + 1) * (np.ptp(xy.imag) + 1) / self.params.clusters)
        cells = np.column_stack([xy.real // side, xy.imag // side, leg])
        cluster = np.unique(cells, axis=0, return_inverse=True)[1].ravel()
        worth = region.peak[genes]
        self.value = np.bincount(cluster, worth)
        self.members = [genes[cluster == one] for one in range(len(self.value))]
        self.xy = (
            np.bincount(cluster, worth * xy.real) + 1j * np.bincount(cluster, worth * xy.imag)
        ) / self.value
        self.leg = leg[np.unique(cluster, return_index=True)[1]]
        streets = slice(len(region.edges))
        speed = region.clock.roads["metres"][streets].sum() / (
            region.graph.seconds[streets].sum() + 1e-9
        )
        self.metres = speed * (region.budget - region.graph.seconds[streets.stop :].sum())

    def shape(self, rng: np.random.Generator) -> Array:
        """A gene from each cluster of a tour, built by cheapest insertion from a random cluster."""
        region, params = self.region, self.params
        joints = [region.start, *range(len(region.edges), region.start), region.end]
        points, legs = (
            list(region.head_xy[joints] @ (1, 1j)),
            list(region.clock.roads["leg"][joints]),
        )
        tour = [-1] * len(joints)
        spare = self.metres / rng.uniform(*params.detour) - np.abs(np.diff(points)).sum()
        value = self.value * rng.lognormal(0, params.noise, len(self.value))
        is_first = True
        while True:
            ends = np.array(points)
            added = (
                np.abs(self.xy[:, None] - ends[:-1])
                + np.abs(self.xy[:, None] - ends[1:])
                - np.abs(np.diff(ends))
            )
            added[self.leg[:, None] != legs[:-1]] = np.inf
            gap = np.argmin(added + rng.uniform(0, 1e-3, added.shape), axis=1)  # either way round
            added = added[np.arange(len(gap)), gap]
            offered = value * (added <= spare)
            if not offered.any():
                break
            if is_first:
                odds = offered**params.first_bias
                cluster, is_first = rng.choice(len(odds), p=odds / odds.sum()), False
            else:
                cluster = int(np.argmax(offered / (added + self.metres / params.clusters)))
            for column, entry in (
                (tour, cluster),
                (points, self.xy[cluster]),
                (legs, self.leg[cluster]),
            ):
                column.insert(gap[cluster] + 1, entry)
            spare, value[cluster] = spare - added[cluster], 0
        return np.array(
            [
                self._gene(cluster, ahead)
                for cluster, ahead in zip(
                    tour[1:-1], np.array(points[2:]) - points[:-2], strict=True
                )
                if cluster >= 0
            ],
            np.int64,
        )

    def _gene(self, cluster: int, heading: complex) -> int:
        """The cluster's best gene, of those that run roughly the way that the tour does."""
        region, arcs = self.region, self.members[cluster]
        runs = (region.head_xy[arcs] - region.tail_xy[arcs]) @ (1, 1j)
        agreement = np.cos(np.angle(runs) - np.angle(heading))
        return int(
            arcs[
                np.argmax(
                    region.peak[arcs]
                    * (1.5 + agreement)
                    * np.where(region.is_dead_end[arcs], 0.2, 1)
                )
            ]
        )

    def signature(self, arcs: Array, seconds: Array) -> Array:
        """Roughly where a route is, and when. Routes of one shape have much the same."""
        phase = (seconds / self.region.budget * self.params.signature_phases).astype(np.int64)
        return self._cell[arcs] * (self.params.signature_phases + 1) + phase
