"""Which chromosomes survive: the fittest, provided that they differ."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from planner.model.arrays import Array
from planner.search.core.chromosome import Chromosome
from planner.search.core.region import Region

TINY_CIRCLE_COST = 0.02  # of the route's utility
SHAPE_CELLS = 7  # across the region
SHAPE_PHASES = 3  # of the trip

Traits = Callable[[Chromosome], Array]


def fitness(chromosome: Chromosome) -> tuple[bool, float, float]:
    valid, score, quickness = chromosome.merit
    kept = (1 - TINY_CIRCLE_COST) ** chromosome.tiny_circles
    return valid, score - (1 - kept) * chromosome.route.utility, quickness


def circle_cost(region: Region, utility: float) -> float:
    """What `fitness` takes from a route of this utility for each tiny circle."""
    return TINY_CIRCLE_COST * utility * region.avoids_u_turns


def shape_traits(region: Region) -> Traits:
    """Roughly where a route is, and when. Routes of one shape have much the same."""
    corner = region.head_xy - region.head_xy.min(axis=0)
    column, row = (corner // (corner.max() / SHAPE_CELLS + 1e-9)).astype(np.int64).T
    cell = column * (SHAPE_CELLS + 1) + row

    def traits(one: Chromosome) -> Array:
        phase = one.route.enter_seconds[one.arc_steps] / region.budget * SHAPE_PHASES
        return cell[one.arcs] * (SHAPE_PHASES + 1) + phase.astype(np.int64)

    return traits


def best_that_differ(
    pool: Iterable[Chromosome], size: int, *limits: tuple[Traits, float]
) -> list[Chromosome]:
    """Each limit is the share of some traits that two of them may have in common."""
    kept: dict[Chromosome, list[set[int]]] = {}
    for one in sorted(pool, key=fitness, reverse=True):
        mine = [set(traits(one).tolist()) for traits, _ in limits]
        if all(
            len(own & other) < most * max(len(own), len(other), 1)
            for theirs in kept.values()
            for own, other, (_, most) in zip(mine, theirs, limits, strict=True)
        ):
            kept[one] = mine
            if len(kept) == size:
                break
    return list(kept)
