"""The paper's memetic baseline (MA), and the foil to its mixed rules.

One heuristic builds every chromosome: it picks nearer genes with a higher probability. Crossover
and mutation follow. The details are ours.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array
from planner.model.query import Settings
from planner.search.core.chromosome import Chromosome
from planner.search.core.guidance import preferred_rest
from planner.search.genetic.breeding import CrossoverParams, Genome, cross, repair
from planner.search.genetic.link_store import AHEAD
from planner.search.genetic.links import search_rows
from planner.search.genetic.local_search import MOST_WAYPOINTS, LocalSearch


class MemeticParams(NamedTuple):
    nearness: float = 2.0  # a gene's odds fall with the time to it, to this power
    softening: float = 0.01  # of the budget, added to that time
    crossover_share: float = 0.8
    mutation_share: float = 0.3


MEMETIC = MemeticParams()


class Memetic:
    def __init__(
        self, search: LocalSearch, settings: Settings, params: MemeticParams = MEMETIC
    ) -> None:
        self.search, self.region, self.settings, self.params = (
            search,
            search.region,
            settings,
            params,
        )
        self.rng, self.rest = np.random.default_rng(settings.seed), preferred_rest(search.region)

    def run(self, fastest: Chromosome, hurry: Callable[[], bool]) -> Chromosome:
        population, generation, settings = [fastest], 0, self.settings
        while not hurry() and (settings.time_limit or generation <= settings.generations):
            genomes = (
                self._bred(population) if generation else self._grown(fastest.arcs[:0], 0.0)
                for _ in range(settings.population)
                if not hurry()
            )
            children = (
                self.search.express(repair(one, self.search, self.rng).genes) for one in genomes
            )
            distinct = {one.merit: one for one in (*population, *children) if one and one.valid}
            population = [distinct[merit] for merit in sorted(distinct, reverse=True)]
            population, generation = population[: settings.population], generation + 1
        return population[0]

    def _bred(self, population: list[Chromosome]) -> Genome:
        """Each parent is the better of two. A mutation grows the end of the route again."""
        rng = self.rng
        child, father = (
            Genome.of(population[rng.integers(len(population), size=2).min()]) for _ in range(2)
        )
        if rng.random() < self.params.crossover_share:
            child = cross(child, father, self.search, 0.0, CrossoverParams(brood=1), rng)
        if rng.random() < self.params.mutation_share:
            kept = int(rng.integers(len(child.genes) + 1))
            child = self._grown(child.genes[:kept], child.leave[kept - 1] if kept else 0.0)
        return child

    def _grown(self, first: Array, seconds: float) -> Genome:
        region, links, place = (
            self.region,
            self.search.space.links,
            self.region.clock.roads["place"],
        )
        arcs, taken = first.tolist(), np.zeros(region.earnings.place_count, bool)
        taken[place[first][place[first] >= 0]] = True
        while len(arcs) < MOST_WAYPOINTS:
            last = arcs[-1] if arcs else region.start
            search_rows(self.search.space, np.array([last]))
            near = links.near[slice(*links.rows[2 * last + AHEAD].tolist())]
            in_time = seconds + near["seconds"] + self.rest[near["arc"]] <= region.budget
            if not len(near := near[in_time & ~taken[place[near["arc"]]]]):
                break
            odds = (
                near["seconds"].astype(float) + self.params.softening * region.budget
            ) ** -self.params.nearness
            chosen = near[self.rng.choice(len(near), p=odds / odds.sum())]
            arcs.append(int(chosen["arc"]))
            seconds, taken[place[arcs[-1]]] = (
                seconds + chosen["seconds"] + chosen["own_seconds"],
                True,
            )
        return Genome.untimed(np.array(arcs, np.int64))
