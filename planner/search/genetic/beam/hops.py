"""The graph that beam search moves on. Its vertices are the genes, and then the start and the end.

Its edges are hops: paths from one gene to another that pass no third.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array, offsets, records
from planner.search.genetic.beam.measures import (
    MARK,
    SPOT_STRIDE,
    Bits,
    Measures,
    measure_hops,
    tabulate_values,
)
from planner.search.genetic.beam.paths import find_hop_paths, row_entries
from planner.search.genetic.link_store import AHEAD, BEHIND
from planner.search.genetic.local_search import LocalSearch

NEAREST = 4
HOP = np.dtype([("vertex", "i4"), ("gain", "f4"), ("path", "i4")])


class HopParams(NamedTuple):
    value_phases: int = 256  # of the trip
    speed_phases: int = 16
    penalty_scales: tuple[float, ...] = (1.0,)
    spare_bits: int = 12_288  # shared by the spots, and the places that are no gene's best


class Hops(NamedTuple):
    """Forwards, a time is when a gene is left. Backwards, it is how long before the deadline."""

    first: Array  # by vertex: its first hop
    hops: Array
    seconds: Array  # by phase and hop
    first_mark: Array  # by path
    marks: Array
    values: Array  # by phase and vertex: of its best place
    bit: Array  # by vertex: of that place. These come first, from the most valuable down.
    nearest: Array  # by vertex: the bits of the next few genes
    latest: Array  # by vertex: the last time from which the goal is in reach
    bits: int
    origin: int
    goal: int
    budget: float


def _least_to_goal(vertices: int, here: Array, there: Array, seconds: Array, goal: int) -> Array:
    """By Bellman and Ford's method."""
    least, is_changed = np.full(vertices, np.inf, np.float32), np.arange(vertices) == goal
    least[goal] = 0
    while is_changed.any():
        before, hops = least.copy(), np.flatnonzero(is_changed[there])
        np.minimum.at(least, here[hops], seconds[hops] + before[there[hops]])
        is_changed = least < before
    return least


class HopGraph:
    """It is read from the genes' rows, which must have been searched."""

    def __init__(self, search: LocalSearch, circle_cost: float, params: HopParams) -> None:
        self.search, self.region, self.params = search, search.region, params
        self.arcs = np.append(np.sort(search.genes), [self.region.start, self.region.end])
        self.vertex_of = np.full(self.region.size, -1)
        self.vertex_of[self.arcs] = np.arange(len(self.arcs))
        self.paths = find_hop_paths(search, params.penalty_scales)
        values = self._values()
        self.bit, self.worth = self._rank_places(values)
        bits = self._bits()
        self.bit_count, self.measures = len(bits.mark), self._measures(bits, circle_cost)
        self.forwards = self._directed(AHEAD, self.measures.seconds, values)
        self.backwards = self._directed(BEHIND, self.measures.seconds[::-1], values[::-1])

    def _values(self) -> Array:
        """A phase counts at the lesser of its ends, so that no tour relies on a window's edge."""
        phases = self.params.value_phases if self.region.values_vary else 1
        values = np.empty((phases + 1, len(self.arcs)), np.float32)
        tabulate_values(self.search.space, self.arcs, values)
        return np.minimum(values[:-1], values[1:])

    def _rank_places(self, values: Array) -> tuple[Array, Array]:
        """Each vertex's bit, and the usual value of each bit's place."""
        place = np.unique(self.region.clock.roads["place"][self.arcs], return_inverse=True)[1]
        usual = values.sum(axis=0) / np.count_nonzero(values, axis=0).clip(min=1)
        worth = np.bincount(place, usual) / np.bincount(place)
        order = np.argsort(-worth, kind="stable")
        return np.argsort(order).astype(np.int32)[place], worth[order]

    def _bits(self) -> Bits:
        """In a large region some share a bit. A tour is so small a part of it that few clash."""
        region, ranked = self.region, len(self.worth)
        places, spots = region.earnings.place_count, region.spot_count
        of_place = np.full(places, -1)
        of_place[region.clock.roads["place"][self.arcs[:-2]]] = self.bit[:-2]
        others = np.flatnonzero(of_place < 0)
        of_place[others] = ranked + np.arange(len(others)) % self.params.spare_bits
        of_spot = ranked + (len(others) + np.arange(spots) // SPOT_STRIDE) % self.params.spare_bits
        count = max(ranked, of_place.max() + 1, of_spot.max(initial=0) + 1)
        return Bits(of_place, of_spot, region.earnings.mean, np.zeros(count, np.int64))

    def _measures(self, bits: Bits, circle_cost: float) -> Measures:
        region, (paths, steps), roads = self.region, self.paths, self.region.clock.roads
        marks = (
            roads["stop_cover"] - roads["first_cover"] + roads["stop_spot"] - roads["first_spot"]
        )
        room = marks[steps].sum() + marks[paths["target"]].sum() + marks.max() + 1
        phases = self.params.speed_phases if region.speeds_vary or region.has_closures else 1
        measures = Measures(
            np.empty(len(paths), np.float32),
            np.empty((phases, len(paths)), np.float32),
            np.zeros(len(paths) + 1, np.int64),
            np.empty(room, MARK),
        )
        measure_hops(region.clock, self.search.workspace, self.paths, bits, circle_cost, measures)
        return measures

    def _directed(self, direction: int, seconds: Array, values: Array) -> Hops:
        region, start, end = self.region, len(self.arcs) - 2, len(self.arcs) - 1
        source, target = (self.vertex_of[self.paths.paths[name]] for name in ("source", "target"))
        if direction == AHEAD:
            here, there, origin, goal = source, target, start, end
        else:
            here, there, origin, goal = target, source, end, start
        order = np.argsort(here, kind="stable")
        needed = _least_to_goal(len(self.arcs), here, there, seconds.min(axis=0), goal)
        return Hops(
            offsets(np.bincount(here, minlength=len(self.arcs))),
            records(HOP, vertex=there[order], gain=self.measures.gain[order], path=order),
            seconds.take(order, axis=1),
            self.measures.first_mark,
            self.measures.marks,
            np.ascontiguousarray(values),
            self.bit,
            self._nearest(direction),
            (region.budget - needed).astype(np.float32),
            self.bit_count,
            origin,
            goal,
            float(region.budget),
        )

    def _nearest(self, direction: int) -> Array:
        gene, entry = row_entries(self.search, direction, 3 * NEAREST)
        vertex = self.vertex_of[gene]
        bit = self.bit[self.vertex_of[self.search.space.links.near["arc"][entry]]]
        firsts = np.sort(np.unique(vertex * len(self.worth) + bit, return_index=True)[1])
        firsts = firsts[bit[firsts] != self.bit[vertex[firsts]]]
        vertex, bit = vertex[firsts], bit[firsts]
        rank = np.arange(len(vertex)) - np.searchsorted(vertex, vertex)
        nearest = np.repeat(self.bit[:, None], NEAREST, axis=1)
        nearest[vertex[rank < NEAREST], rank[rank < NEAREST]] = bit[rank < NEAREST]
        return nearest
