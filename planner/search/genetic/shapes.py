"""Founders with different overall shapes.

Local steps seldom move a long route to another part of town, or send it the other way round. So
shapes are chosen first, as tours of a coarse graph whose vertices are clusters of value.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array, as_complex
from planner.search.core.paths import TICKS
from planner.search.core.region import Region


class ShapeParams(NamedTuple):
    """From each pair, every shape draws a value of its own."""

    clusters: int = 120
    phases: int = 8  # of the trip, in each of which a cluster has its own value
    beam: int = 40
    detour: tuple[float, float] = (1.1, 1.42)  # of a way over the estimate
    dwell: tuple[float, float] = (0.2, 1.2)  # the way within a cluster, in its widths
    noise: float = 0.2  # of the clusters' values, on a logarithmic scale
    forced_share: float = 0.3  # of the shapes: sent to a cluster at random, however poor
    forced_bias: float = 0.5  # which is drawn by its value to this power
    signature_cells: int = 7  # across the region
    signature_phases: int = 3


class CoarseGraph:
    def __init__(self, region: Region, genes: Array, params: ShapeParams) -> None:
        self.region, self.params = region, params
        corner = region.head_xy - region.head_xy.min(axis=0)
        cell = as_complex(corner // (corner.max() / self.params.signature_cells + 1e-9))
        self._cell = np.unique(cell, return_inverse=True)[1]

        xy, leg = as_complex(region.tail_xy[genes]), region.clock.roads["leg"][genes]
        side = np.sqrt((np.ptp(xy.real) + 1) * (np.ptp(xy.imag) + 1) / self.params.clusters)
        cells = np.column_stack([xy.real // side, xy.imag // side, leg])
        cluster = np.unique(cells, axis=0, return_inverse=True)[1].ravel()
        self.genes, self.worth = genes, self._worth_by_phase(genes)
        self.value = np.array([np.bincount(cluster, worth) for worth in self.worth])
        self.members = [np.flatnonzero(cluster == one) for one in range(cluster.max() + 1)]

        self.budget = region.budget - region.graph.seconds[len(region.edges) :].sum()  # less stays
        self.width = side / region.speed
        centres = [genes[one[np.argmin(np.abs(xy[one] - xy[one].mean()))]] for one in self.members]
        vertices = np.array([*centres, region.start, region.end])
        self.xy = as_complex(region.head_xy[vertices])
        self.seconds = self._estimates(vertices)

    def _worth_by_phase(self, genes: Array) -> Array:
        region, phases = self.region, self.params.phases
        earnings, covers = region.earnings, region.earnings.covers
        if not region.values_vary:
            return np.tile(region.peak[genes], (phases, 1))
        times = region.clock.depart + (np.arange(phases) + 0.5) * region.budget / phases
        values = (earnings.curves.at(time)[covers["curve"]] * covers["worth"] for time in times)
        return np.array([earnings.by_arc(value, region.size)[genes] for value in values])

    def _estimates(self, vertices: Array) -> Array:
        """Seconds between vertices: the straight line, or more where landmarks show a barrier."""
        region, speed = self.region, self.region.speed
        straight = np.abs(self.xy[:, None] - self.xy) / speed
        marks = region.graph.landmarks[vertices].astype(np.int64)
        bound = (marks - marks[:, None]).max(axis=2).clip(0, TICKS * region.budget) / TICKS
        leg = region.clock.roads["leg"][vertices]
        is_one_leg = leg[:, None] == leg
        if not region.is_additive:  # its landmarks measure comfort as well as time
            bound *= straight[is_one_leg].sum() / (bound[is_one_leg].sum() + 1e-9)
        seconds = np.where(is_one_leg, np.maximum(straight, np.minimum(bound, bound.T)), np.inf)

        stops = as_complex(region.head_xy[len(region.edges) : region.start])
        if len(stops):
            to_stop = np.abs(self.xy[:, None] - stops) / speed
            along = np.append(0, np.abs(np.diff(stops)).cumsum()) / speed
            one, other = np.nonzero(leg[:, None] < leg)
            first, last = leg[one], leg[other] - 1
            between = along[last] - along[first]
            seconds[one, other] = to_stop[one, first] + between + to_stop[other, last]
        return seconds

    def shape(self, rng: np.random.Generator) -> Array:
        """A gene from each cluster of a tour that meets the clusters when they are worth most."""
        tour = self._beam_search(rng)
        points = self.xy[[-2, *(cluster for cluster, _ in tour), -1]]
        headings = points[2:] - points[:-2]
        genes = (self._gene(*visit, way) for visit, way in zip(tour, headings, strict=True))
        return np.fromiter(genes, np.int64)

    def _beam_search(self, rng: np.random.Generator) -> list[tuple[int, int]]:
        """The best tour found for blurred values and times, as clusters with their phases."""
        params, clusters = self.params, np.arange(len(self.members))
        value = self.value * rng.lognormal(0, params.noise, len(clusters))
        seconds = self.seconds * rng.uniform(*params.detour)
        ways = seconds[:, clusters] + self.width * rng.uniform(*params.dwell)
        latest = self.budget - seconds[clusters, -1]
        odds = value.max(axis=0) ** params.forced_bias * (ways[len(clusters)] <= latest)
        if odds.any() and rng.random() < params.forced_share:
            value[:, rng.choice(clusters, p=odds / odds.sum())] += value.max(axis=0).sum()
        # The beam is shared out by elapsed time, so that slow starts to rich parts stay in it.
        slot_seconds = self.budget / params.beam + 1e-9

        here, now, earned = np.array([len(clusters)]), np.zeros(1), np.zeros(1)
        visited = np.zeros((1, len(clusters)), bool)
        tours: list[list[tuple[int, int]]] = [[]]
        best, best_earned = tours[0], 0.0
        while True:
            arrive = now[:, None] + ways[here]
            parent, here = np.nonzero((arrive <= latest) & ~visited)
            if not len(here):
                return best
            now = arrive[parent, here]
            phase = (now / (self.budget + 1e-6) * params.phases).astype(np.int64)
            earned = earned[parent] + value[phase, here]
            order = np.argsort(-earned, kind="stable")
            kept = order[np.unique(now[order] // slot_seconds, return_index=True)[1]]
            tours = [[*tours[parent[one]], (here[one], phase[one])] for one in kept]
            here, now, earned, visited = here[kept], now[kept], earned[kept], visited[parent[kept]]
            visited[np.arange(len(kept)), here] = True
            if earned.max() > best_earned:
                best, best_earned = tours[np.argmax(earned)], earned.max()

    def _gene(self, cluster: int, phase: int, heading: complex) -> int:
        """The cluster's best gene, of those that run roughly the way that the tour does."""
        region, members = self.region, self.members[cluster]
        arcs = self.genes[members]
        runs = as_complex(region.head_xy[arcs] - region.tail_xy[arcs])
        agreement = 1.5 + np.cos(np.angle(runs) - np.angle(heading))
        ease = np.where(region.is_dead_end[arcs], 0.2, 1)
        return int(arcs[np.argmax(self.worth[phase, members] * agreement * ease)])

    def signature(self, arcs: Array, seconds: Array) -> Array:
        """Roughly where a route is, and when. Routes of one shape have much the same."""
        phase = (seconds / self.region.budget * self.params.signature_phases).astype(np.int64)
        return self._cell[arcs] * (self.params.signature_phases + 1) + phase
