"""A sequence of genes, where each came from, and the route that they decode to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from planner.model.arrays import Array, spans
from planner.model.choices import RULES
from planner.model.route import Route
from planner.search.core.clock import Trace
from planner.search.core.region import Region

# A gene's origin has a bit for each of these. Rules that picked the same edge share the gene.
ORIGINS = (*RULES, "crossover", "beam", "local")
CROSSOVER = 1 << ORIGINS.index("crossover")
BEAM_SEARCH = 1 << ORIGINS.index("beam")
LOCAL_SEARCH = 1 << ORIGINS.index("local")
OPENING_SHARE = 0.85


@dataclass(frozen=True, eq=False)
class Chromosome:
    route: Route
    arcs: Array  # the region's arcs that the path was made to pass, in order
    steps: Array  # the position in the route at which each gene ends
    lengths: Array  # how many of the arcs make up each gene
    origins: Array
    valid: bool  # within the budget
    path: Array  # all of the region's arcs that it passes
    enter: Array  # when it enters each of them, by the region's clock
    branch: int | None = None  # where it ends, if it comes straight from the encoder's tree
    tiny_circles: int = 0

    @classmethod
    def along(
        cls, region: Region, trace: Trace, steps: int, positions: Array, **parts: Any
    ) -> Chromosome:
        """The path in the trace. Its genes end at these positions, and are one arc by default."""
        route = region.route(trace, steps)
        on_street = trace.path[:steps] < len(region.edges)
        positions = positions[on_street[positions]]
        lengths = parts.pop("lengths", np.ones(len(positions), np.int64))
        origins = parts.pop("origins", np.full(len(lengths), LOCAL_SEARCH, np.uint16))
        ends = (np.cumsum(on_street) - 1)[positions[np.cumsum(lengths) - 1]]
        path, enter = trace.path[:steps].copy(), trace.enter[:steps].copy()
        return cls(
            route, path[positions], ends, lengths, origins, region.fits(route), path, enter, **parts
        )

    @property
    def genes(self) -> Array:
        """The edge on which each gene ends."""
        return self.route.edges[self.steps]

    @property
    def arc_steps(self) -> Array:
        """The position in the route of each of the arcs."""
        return spans(self.steps + 1 - self.lengths, self.steps + 1)[1]

    @property
    def merit(self) -> tuple[bool, float, float]:
        return self.valid, *self.route.merit


def origin_names(origin: int) -> list[str]:
    return [name for bit, name in enumerate(ORIGINS) if origin >> bit & 1]


def distinct_ranks(population: Sequence[Chromosome]) -> list[int]:
    """Leave out each chromosome that differs from a better one only near its end."""
    seen: dict[tuple[bool, bytes], int] = {}
    for rank, one in enumerate(population):
        early = one.route.enter_seconds[one.steps] <= OPENING_SHARE * one.route.travel_seconds
        seen.setdefault((one.valid, one.genes[early].tobytes()), rank)
    return list(seen.values())
