"""Crossover, mutation and repair. They work on genes numbered as in the region."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array
from planner.search.core.chromosome import CROSSOVER, LOCAL_SEARCH, Chromosome
from planner.search.core.paths import sweep_all
from planner.search.core.region import Region
from planner.search.genetic.local_search import LocalSearch
from planner.search.two_td.encoder import Expander, new_tree
from planner.search.two_td.rules import RULE_COUNT

LONGEST_REGROWTH = 8


class Genome(NamedTuple):
    genes: Array
    origins: Array
    leave: Array  # seconds after the departure; only roughly so once the genes are changed

    @classmethod
    def of(cls, chromosome: Chromosome, region: Region) -> Genome:
        genes = np.searchsorted(region.edges, chromosome.genes)
        return cls(genes, chromosome.origins, chromosome.route.leave_seconds[chromosome.steps])

    def spliced(self, first: int, stop: int, patch: Genome) -> Genome:
        pairs = zip(self, patch, strict=True)
        return Genome(*(np.concatenate([old[:first], new, old[stop:]]) for old, new in pairs))

    def select(self, which: Array | slice) -> Genome:
        return Genome(*(column[which] for column in self))

    def origins_of(self, genes: Array) -> Array:
        """A gene keeps its origin for as long as it lasts; any other came by local search."""
        known = dict(zip(self.genes.tolist(), self.origins.tolist(), strict=True))
        return np.array([known.get(gene, LOCAL_SEARCH) for gene in genes.tolist()], np.uint16)


def cross(mother: Genome, father: Genome, region: Region, rng: np.random.Generator) -> Genome:
    """Give the mother a stretch of the father, cut where the two pass close in place and time."""
    if not len(mother.genes) or not len(father.genes):
        return mother
    budget = region.clock.deadline - region.clock.depart
    mine, theirs = region.head_xy[mother.genes], region.head_xy[father.genes]
    extent = np.ptp(np.concatenate([mine, theirs]), axis=0).max() + 1

    def meeting(position: int) -> tuple[int, float]:
        apart = np.abs(theirs - mine[position]).sum(axis=1) / extent
        apart += 0.3 * np.abs(father.leave - mother.leave[position]) / budget
        return int(np.argmin(apart)) + 1, float(apart.min())

    cuts = [(0, 0), (len(mother.genes), len(father.genes))]
    for _ in range(2):
        tries = {int(spot): meeting(spot) for spot in rng.integers(len(mother.genes), size=3)}
        spot = min(tries, key=lambda spot: tries[spot][1])
        cuts.append((spot + 1, tries[spot][0]))
    (first, patch_first), (stop, patch_stop) = sorted([cuts[2], cuts[rng.choice([0, 1, 3, 3])]])
    patch = father.select(slice(patch_first, patch_stop))
    origins = np.where(np.isin(patch.genes, mother.genes), patch.origins, CROSSOVER)
    child = mother.spliced(first, stop, patch._replace(origins=origins.astype(np.uint16)))
    streets = region.clock.roads["street"][child.genes]
    return child.select(np.sort(np.unique(streets, return_index=True)[1]))


def regrow(
    genome: Genome, search: LocalSearch, candidates: Array, rules: int, rng: np.random.Generator
) -> Genome:
    """Mutate: replace a stretch with picks of the enabled rules that fit in the same time."""
    region, depart, cost = search.region, search.region.clock.depart, search.region.graph.cost
    edges = np.concatenate(([region.start], genome.genes, [region.end]))
    leave = np.concatenate(([depart], depart + genome.leave, [region.clock.deadline]))
    length = min(len(genome.genes), 1 + int(rng.uniform(0.05, 0.4) * len(genome.genes)))
    first = int(rng.integers(len(genome.genes) - length + 1))
    onward, due = int(edges[first + length + 1]), leave[first + length + 1]

    back = sweep_all(region.graph.behind, cost, onward, cost, due - leave[first], search.scratch)
    kept = np.delete(genome.genes, slice(first, first + length))
    free = ~np.isin(candidates["street"], region.clock.roads["street"][kept])
    near = candidates[free & np.isfinite(back[candidates["edge"]])]
    latest = due - cost[onward] - back[near["edge"]] - cost[near["edge"]]
    near["critical"] = near["latest"] = np.minimum(latest, near["latest"])

    branches = new_tree(
        region, edges[first], leave[first], int(rng.integers(2**63)), LONGEST_REGROWTH
    )
    expander, count = Expander(region, near, search.scratch), 1
    enabled = [1 << rule for rule in range(RULE_COUNT) if rules >> rule & 1]
    for parent in range(LONGEST_REGROWTH):
        count = expander.grow(branches, parent, enabled[rng.integers(len(enabled))], parent + 1)
        if count == parent + 1:
            break
    grown = branches[1:count]
    patch = Genome(grown["edge"], grown["rules"], grown["leave"] - depart)
    return genome.spliced(first, first + length, patch)


def repair(genome: Genome, search: LocalSearch, rng: np.random.Generator) -> Genome:
    """Drop the stretches that earn the least for their time until the route fits the budget."""
    region = search.region
    budget = region.clock.deadline - region.clock.depart
    genes = genome.genes
    for attempt in range(1, 9):
        chromosome = search.express(genes)
        if chromosome and (chromosome.valid or not len(chromosome.steps)):
            break
        if chromosome is None:
            genes = genes[: len(genes) // 2]
            continue
        route, (genes, _, leave) = chromosome.route, Genome.of(chromosome, region)
        # The gap must still be crossed, so each attempt gives up more time than the last.
        wanted = (route.travel_seconds - budget) * (1 + attempt**2 / 2)
        begins = np.append(0, leave[:-1])
        stops = np.searchsorted(leave, begins + wanted).clip(max=len(genes) - 1) + 1
        earned = np.append(0, np.cumsum(route.earned[chromosome.steps]))
        rate = (earned[stops] - earned[:-1] + 1e-9) / (leave[stops - 1] - begins + 1e-9)
        first = int(np.argmin(rate * rng.uniform(1, 1.5, len(rate))))
        genes = np.delete(genes, slice(first, stops[first]))
    return Genome(genes, genome.origins_of(genes), np.zeros(len(genes)))
