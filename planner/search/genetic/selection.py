"""Which chromosomes survive: the fittest, provided that they differ."""

from __future__ import annotations

from collections.abc import Iterable

from planner.search.core.chromosome import Chromosome, fittest_first
from planner.search.core.region import Region


def best_that_differ(
    region: Region, pool: Iterable[Chromosome], size: int, most_alike: float
) -> list[Chromosome]:
    """Two of them may have less than this share of their streets in common."""
    kept: dict[Chromosome, set[int]] = {}
    for one in sorted(pool, key=fittest_first):
        mine = set(region.street_of_edge[one.route.edges].tolist())
        if all(len(mine & its) < most_alike * max(len(mine), len(its), 1) for its in kept.values()):
            kept[one] = mine
            if len(kept) == size:
                break
    return list(kept)


def fittest(pool: Iterable[Chromosome], size: int) -> list[Chromosome]:
    """Of copies, the first is kept."""
    distinct = {fittest_first(one): one for one in reversed([*pool]) if one.valid}
    return [distinct[key] for key in sorted(distinct)[:size]]
