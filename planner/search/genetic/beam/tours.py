"""Whole tours by beam search, as children of no parents.

A beam that sees only what has been earned so far is greedy. So a first search from each end notes
what the rest of a trip is worth, from each gene at each time, and guides the later searches.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array, as_complex
from planner.search.core.control import Flags
from planner.search.core.jit import kernel
from planner.search.genetic.beam.hops import HopGraph, HopParams, Hops
from planner.search.genetic.beam.search import (
    EMPTY,
    WORD_BITS,
    Beam,
    BeamParams,
    Guide,
    has_earned,
    phase_of,
    search_beam,
)
from planner.search.genetic.link_store import BEHIND
from planner.search.genetic.local_search import SearchPool
from planner.search.genetic.selection import circle_cost


class BeamTourParams(NamedTuple):
    """From each pair, every tour draws a value of its own. Values are shares of a good route's."""

    hops: HopParams = HopParams()
    most_own_genes: int = 2_000  # of those with a value of their own, the best
    guide_slots: int = 64
    guide_width: int = 700
    guide_phases: int = 32
    late_fade: float = 3.0  # phases' worth of value, that a guide loses if begun one phase late
    slots: tuple[int, int] = (130, 200)
    width: int = 400
    nearest: tuple[int, int] = (2, 3)
    overlap: tuple[float, float] = (0.25, 0.6)  # of a place's value, if the guide counts it too
    lean: tuple[float, float] = (0.0, 0.07)  # the value of being to one side of the region
    time_price: float = 0.8  # the value of the whole budget
    # Time to spare on a tour found backwards makes it all earlier, which spoils its timing.
    spare_price: float = 5.0
    hurried_row: int = 16  # genes, where a time limit is too short for full rows
    unhurried_seconds: float = 0.3  # with less time left, the beams are narrower

    def within(self, seconds: float) -> BeamTourParams:
        share = min(1.0, max(seconds, 0.0) / self.unhurried_seconds)
        return self._replace(
            guide_width=1 + round(share * (self.guide_width - 1)),
            width=1 + round(share * (self.width - 1)),
        )


@kernel
def _note_labels(hops: Hops, beam: Beam, guide: Guide, time_price: float) -> None:
    """A label's own gene is left out, since the search that is guided counts it."""
    for number in range(1, beam.counts[0]["labels"]):
        label = beam.labels[number]
        vertex, score = label["vertex"], label["score"] - time_price * label["time"]
        if not has_earned(beam.earned, label["parent"], hops.bit[vertex]):
            score -= hops.values[phase_of(hops, len(hops.values), label["time"]), vertex]
        phase = phase_of(hops, len(guide.score), label["time"])
        if score > guide.score[phase, vertex]:
            guide.score[phase, vertex], guide.label[phase, vertex] = score, label["parent"]


def _borrow(guide: Guide, phase: int, other: int, loss: float) -> None:
    offered = guide.score[other] - np.float32(loss)
    is_better = offered > guide.score[phase]
    np.copyto(guide.score[phase], offered, where=is_better)
    np.copyto(guide.label[phase], guide.label[other], where=is_better)


class BeamTours:
    def __init__(
        self, pool: SearchPool, value: float, params: BeamTourParams, halts: Flags
    ) -> None:
        """The pool's rows must have been searched. `value` is about what a good route earns."""
        self.region, self.value, self.params = pool.region, value, params
        self.graph = HopGraph(pool.searches[0], circle_cost(pool.region, value), params.hops)
        self.rate = value / pool.region.budget
        self.hops = self.graph.forwards, self.graph.backwards
        word = np.arange(len(self.graph.worth)) // WORD_BITS
        self._worth = (np.bincount(word, self.graph.worth) / np.bincount(word)).astype(np.float32)
        self.guides = pool.map(lambda _, hops: self._guide(hops, halts), self.hops[::-1])

    def tour(self, direction: int, rng: np.random.Generator, halts: Flags) -> Array | None:
        """The arcs of a path, searched ahead from the start or behind from the end."""
        params, hops, guide = self.params, self.hops[direction], self.guides[direction]
        guide = guide._replace(
            score=guide.score + self._lean(rng),
            overlap_cost=guide.overlap_cost * rng.uniform(*params.overlap),
        )
        is_timed_backwards = direction == BEHIND and self.region.values_vary
        search = BeamParams(
            slots=int(rng.integers(*params.slots, endpoint=True)),
            width=params.width,
            nearest=int(rng.integers(*params.nearest, endpoint=True)),
            time_price=params.time_price * self.rate,
            spare_price=params.spare_price * self.rate * is_timed_backwards,
        )
        beam = Beam.empty(hops, search)
        search_beam(hops, guide, search, beam, halts)
        if not len(paths := beam.best_paths()):
            return None
        return self.graph.paths.joined(paths if direction == BEHIND else paths[::-1])

    def _lean(self, rng: np.random.Generator) -> Array:
        """Favour one side of the region at one time and the other at another, so that tours differ
        in shape. It only steers the beam, and is no part of a tour's score."""
        xy = as_complex(self.region.head_xy[self.graph.arcs])
        side = ((xy - xy.mean()) / (xy.std() + 1) * np.exp(2j * np.pi * rng.random())).real
        swing = np.cos(np.linspace(0, np.pi, self.params.guide_phases) + np.pi * rng.random())
        strength = rng.uniform(*self.params.lean) * self.value
        return (strength * np.outer(swing, side)).astype(np.float32)

    def _flat_guide(self, phases: int, score: float, earned: Array) -> Guide:
        shape = phases, len(self.graph.arcs)
        labels = np.full(shape, EMPTY, np.int32)
        return Guide(np.full(shape, score, np.float32), labels, earned, self._worth)

    def _guide(self, hops: Hops, halts: Flags) -> Guide:
        params, time_price = self.params, self.params.time_price * self.rate
        search = BeamParams(params.guide_slots, params.guide_width, 0, time_price, 0.0)
        beam = Beam.empty(hops, search)
        search_beam(hops, self._flat_guide(1, 0.0, beam.earned), search, beam, halts)
        earned = beam.earned[: beam.counts[0]["labels"], : len(self._worth)].copy()
        guide = self._flat_guide(params.guide_phases, -self.value, earned)
        _note_labels(hops, beam, guide, time_price)
        # The rest of a trip can also be made with time to spare, or cut short.
        for phase in range(1, params.guide_phases):
            _borrow(guide, phase, phase - 1, 0.0)
        for phase in reversed(range(1, params.guide_phases)):
            _borrow(guide, phase - 1, phase, params.late_fade * self.value / params.guide_phases)
        return guide
