"""Crossover, mutation and repair. They work on the region's arcs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array
from planner.search.core.chromosome import CROSSOVER, LOCAL_SEARCH, Chromosome
from planner.search.core.paths import sweep_all
from planner.search.core.region import Region
from planner.search.genetic.local_search import LocalSearch
from planner.search.two_td.encoder import grow, new_expansion, new_tree
from planner.search.two_td.genes import Genes
from planner.search.two_td.rules import RULE_COUNT

LONGEST_REGROWTH = 8  # genes
REGROWN_SHARE = (0.05, 0.4)  # of the genome
REPAIR_ATTEMPTS = 8
REPAIR_NOISE = 1.5


class Genome(NamedTuple):
    genes: Array
    origins: Array
    leave: Array  # seconds after the departure; only roughly so once the genes are changed

    @classmethod
    def of(cls, chromosome: Chromosome) -> Genome:
        origins = np.repeat(chromosome.origins, chromosome.lengths)
        return cls(chromosome.arcs, origins, chromosome.route.leave_seconds[chromosome.arc_steps])

    @classmethod
    def untimed(cls, genes: Array, origins: Array | int = LOCAL_SEARCH) -> Genome:
        return cls(genes, np.full(len(genes), origins, np.uint16), np.zeros(len(genes)))

    def spliced(self, first: int, stop: int, patch: Genome) -> Genome:
        pairs = zip(self, patch, strict=True)
        return Genome(*(np.concatenate([old[:first], new, old[stop:]]) for old, new in pairs))

    def select(self, which: Array | slice) -> Genome:
        return Genome(*(column[which] for column in self))

    def origins_of(self, genes: Array, new: int = LOCAL_SEARCH) -> Array:
        """A gene keeps its origin for as long as it lasts."""
        known = dict(zip(self.genes.tolist(), self.origins.tolist(), strict=True))
        return np.array([known.get(gene, new) for gene in genes.tolist()], np.uint16)


class CrossoverParams(NamedTuple):
    brood: int = 5  # crossings tried, of which the best is kept
    time_apart_weight: float = 0.3  # against distance, in judging where two parents meet
    meeting_tries: int = 3
    least_part: float = 0.05  # of a crossing's genes, that each parent alone should have given
    overtime_price: float = 1.0  # this and the next are times the rate that `cross` is given
    spare_time_price: float = 0.5


def cross(
    mother: Genome,
    father: Genome,
    search: LocalSearch,
    rate: float,
    params: CrossoverParams,
    rng: np.random.Generator,
) -> Genome:
    """Give the mother a stretch of the father, cut where the two pass close in place and time.

    Of several such crossings the most promising is kept. `rate` is what a second is worth.
    """
    if not len(mother.genes) or not len(father.genes):
        return mother
    region = search.region
    from_father, from_mother = (
        np.append(0, np.cumsum(np.isin(one.genes, other.genes, invert=True, kind="table")))
        for one, other in ((father, mother), (mother, father))
    )

    def promise(cuts: tuple[int, int, int, int]) -> tuple[bool, float]:
        first, patch_first, stop, patch_stop = cuts
        given = from_father[patch_stop] - from_father[patch_first]
        kept = from_mother[-1] - (from_mother[stop] - from_mother[first])
        if min(given, kept) <= params.least_part * len(mother.genes):
            return False, 0.0
        parts = mother.genes[:first], father.genes[patch_first:patch_stop], mother.genes[stop:]
        score, late = search.appraise(np.concatenate(parts))
        price = params.overtime_price if late > 0 else params.spare_time_price
        return True, score - late * price * rate

    brood = list(_cuts(mother, father, region, params, rng))
    first, patch_first, stop, patch_stop = max(brood, key=promise) if len(brood) > 1 else brood[0]
    patch = father.select(slice(patch_first, patch_stop))
    is_new = np.diff(from_father)[patch_first:patch_stop] > 0
    origins = np.where(is_new, CROSSOVER, patch.origins)
    child = mother.spliced(first, stop, patch._replace(origins=origins.astype(np.uint16)))
    # Where places overlap, neighbouring genes may well have the same best one.
    identity = region.clock.roads["place"][child.genes] if region.is_additive else child.genes
    return child.select(np.sort(np.unique(identity, return_index=True)[1]))


def _cuts(
    mother: Genome,
    father: Genome,
    region: Region,
    params: CrossoverParams,
    rng: np.random.Generator,
) -> Iterator[tuple[int, int, int, int]]:
    """Where a stretch begins in the mother and in the father, and where it ends in each."""
    mine, theirs = region.head_xy[mother.genes], region.head_xy[father.genes]
    extent = np.ptp(np.concatenate([mine, theirs]), axis=0).max() + 1
    spots = rng.integers(len(mine), size=(2 * params.brood, params.meeting_tries))
    x, y = (np.abs(theirs[:, axis] - mine[spots, axis, None]) for axis in (0, 1))
    time = np.abs(father.leave - mother.leave[spots, None])
    apart = (x + y) / extent + params.time_apart_weight * time / region.budget
    closest, meeting = np.divmod(apart.reshape(len(spots), -1).argmin(axis=1), len(theirs))
    in_mother = spots[np.arange(len(spots)), closest]
    cuts = (np.column_stack([in_mother, meeting]) + 1).tolist()
    # The stretch runs from one cut to the beginning, to the end or, half the time, to another cut.
    for one, other, draw in zip(
        cuts[::2], cuts[1::2], rng.integers(4, size=params.brood), strict=True
    ):
        begin, end = sorted([one, ([0, 0], [len(mine), len(theirs)], other, other)[draw]])
        yield begin[0], begin[1], end[0], end[1]


def regrow(
    genome: Genome,
    search: LocalSearch,
    genes: Genes,
    candidates: Array,
    rules: int,
    rng: np.random.Generator,
) -> Genome:
    """Mutate: replace a stretch with picks of the enabled rules that fit in the same time."""
    region, depart, cost = search.region, search.region.clock.depart, search.region.graph.seconds
    arcs = np.concatenate(([region.start], genome.genes, [region.end]))
    leave = np.concatenate(([depart], depart + genome.leave, [region.clock.deadline]))
    length = min(len(genome.genes), 1 + int(rng.uniform(*REGROWN_SHARE) * len(genome.genes)))
    first = int(rng.integers(len(genome.genes) - length + 1))
    onward, due = int(arcs[first + length + 1]), leave[first + length + 1]

    back = sweep_all(region.graph.behind, cost, onward, cost, due - leave[first], search.scratch)
    kept = np.delete(genome.genes, slice(first, first + length))
    free = ~np.isin(candidates["place"], region.clock.roads["place"][kept])
    near = candidates[free & np.isfinite(back[candidates["exit"]])]
    latest = due - cost[onward] - back[near["exit"]] - near["seconds"]
    near["critical"] = near["latest"] = np.minimum(latest, near["latest"])

    branches = new_tree(
        region, arcs[first], leave[first], int(rng.integers(2**63)), LONGEST_REGROWTH
    )
    expansion, count = new_expansion(region, near, search.scratch), 1
    enabled = [1 << rule for rule in range(RULE_COUNT) if rules >> rule & 1]
    for parent in range(LONGEST_REGROWTH):
        count = grow(branches, parent + 1, parent, enabled[rng.integers(len(enabled))], expansion)
        if count == parent + 1:
            break
    grown = branches[1:count]
    owner, grown_arcs = genes.expand(grown["gene"])
    patch = Genome(grown_arcs, grown["rules"][owner], grown["leave"][owner] - depart)
    return genome.spliced(first, first + length, patch)


def repair(genome: Genome, search: LocalSearch, rng: np.random.Generator) -> Genome:
    """Drop the stretches that earn the least for their time until the route fits the budget."""
    region = search.region
    budget = region.clock.deadline - region.clock.depart
    genes = genome.genes
    for attempt in range(1, 1 + REPAIR_ATTEMPTS):
        if search.appraise(genes)[1] <= 0:
            break
        chromosome = search.express(genes)
        if chromosome and not len(chromosome.steps):
            break
        if chromosome is None:
            genes = genes[: len(genes) // 2]
            continue
        route, (genes, _, leave) = chromosome.route, Genome.of(chromosome)
        # The gap must still be crossed, so each attempt gives up more time than the last.
        wanted = (route.travel_seconds - budget) * (1 + attempt**2 / 2)
        begins = np.append(0, leave[:-1])
        stops = np.searchsorted(leave, begins + wanted).clip(max=len(genes) - 1) + 1
        earned = np.append(0, np.cumsum(route.earned)[chromosome.steps])
        rate = (earned[stops] - earned[:-1] + 1e-9) / (leave[stops - 1] - begins + 1e-9)
        first = int(np.argmin(rate * rng.uniform(1, REPAIR_NOISE, len(rate))))
        genes = np.delete(genes, slice(first, stops[first]))
    return Genome.untimed(genes, genome.origins_of(genes))
