"""A sequence of genes, where each came from, and the route that they decode to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from planner.model.arrays import Array
from planner.model.choices import RULES
from planner.model.problem import Route

# A gene's origin has a bit for each of these. Rules that picked the same edge share the gene.
ORIGINS = (*RULES, "crossover", "local")
CROSSOVER = 1 << ORIGINS.index("crossover")
LOCAL_SEARCH = 1 << ORIGINS.index("local")
OPENING_SHARE = 0.85


@dataclass(frozen=True, eq=False)
class Chromosome:
    route: Route
    steps: Array  # each gene's position in the route
    origins: Array
    valid: bool  # within the budget
    branch: int | None = None  # where it ends, if it comes straight from the encoder's tree
    tiny_circles: int = 0

    @property
    def genes(self) -> Array:
        return self.route.edges[self.steps]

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
