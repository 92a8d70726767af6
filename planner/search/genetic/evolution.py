"""The genetic search: breed, repair, improve by local search, and keep the best that differ."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from statistics import fmean

import numpy as np

from planner.model.arrays import Array
from planner.model.query import Settings
from planner.search.core.chromosome import Chromosome
from planner.search.core.control import Stopwatch
from planner.search.genetic.annealing import Annealing
from planner.search.genetic.breeding import Genome, cross, regrow, repair
from planner.search.genetic.local_search import LocalSearch, SearchPool
from planner.search.genetic.recreate import Prices
from planner.search.two_td.rules import rule_mask

CHILDREN = 6
STEPS_PER_CHILD = 600
CROSSOVER_SHARE, MUTATION_SHARE = 0.55, 0.2
# The search narrows as it goes. Each pair is the setting at its start and at its end.
TEMPERATURE = (2.0, 0.15)  # in units of the mean value of a gene
MOST_ALIKE = (0.6, 1.0)  # the share of genes that two survivors may have in common
LAST_POPULATION = 3
SPARE_TIME_PRICE = 0.5  # of the best route's utility per second
# With few streets to choose from, wasting just enough time is often the only way to gain.
LEAST_WANDER, MOST_WANDER, WANDER_EDGES = 0.02, 0.5, 40
# In a region of more edges than this, far jumps cost too much to try often.
FAR_SHARE, FAR_REGION = 0.03, 12_000
OUTLIER = 5.0
TINY_CIRCLE_COST = 0.02  # of the route's utility
ARCHIVE_SIZE, ARCHIVE_ALIKE = 24, 0.65


@dataclass(frozen=True, eq=False)
class Generation:
    best: Chromosome
    mean_utility: float
    seconds: float


def fitness(chromosome: Chromosome) -> tuple[bool, float, float]:
    valid, utility, quickness = chromosome.merit
    return valid, utility * (1 - TINY_CIRCLE_COST) ** chromosome.tiny_circles, quickness


def best_that_differ(
    pool: Iterable[Chromosome], size: int, most_alike: float, traits: Callable[[Chromosome], Array]
) -> list[Chromosome]:
    kept: dict[Chromosome, set[int]] = {}
    for one in sorted(pool, key=fitness, reverse=True):
        mine = set(traits(one).tolist())
        if all(
            len(mine & other) < most_alike * max(len(mine), len(other), 1)
            for other in kept.values()
        ):
            kept[one] = mine
            if len(kept) == size:
                break
    return list(kept)


class Evolution:
    def __init__(
        self,
        pool: SearchPool,
        candidates: Array,
        settings: Settings,
        watch: Stopwatch,
        founders: list[Chromosome],
    ) -> None:
        self.pool, self.candidates, self.settings, self.watch = pool, candidates, settings, watch
        self.region = pool.region
        self.floor = self.best = max(founders, key=lambda one: one.merit)
        self.population = self._survivors(founders, 0.0)
        self.archive: list[Chromosome] = []

    def generations(self) -> Iterator[tuple[float, Generation]]:
        """Each generation, from the founders on, with the share of the search that is done."""
        watch, number, progress, began = self.watch, 0, 0.0, self.watch.seconds
        while True:
            mean = fmean(one.route.utility for one in self.population if one.valid)
            yield progress, Generation(self.best, mean, watch.seconds)
            if watch.past() or (not watch.limit and number == self.settings.generations):
                return
            number += 1
            if watch.limit:
                progress = min(1.0, (watch.seconds - began) / (watch.limit - began))
            else:
                progress = number / self.settings.generations
            self.pool.caches.pool_rows()
            breed = partial(self._brood, number, self._annealing(progress))
            broods = self.pool.run_all(breed, range(len(self.pool.searches)))
            children = [child for brood in broods for child in brood]
            self.population = self._survivors(self.population + children, progress)
            # A tidier route may be preferred to a richer one, but never to the encoder's.
            if self.population[0].merit >= self.floor.merit:
                self.best = self.population[0]
            self.archive += children
            if len(self.archive) > 3 * ARCHIVE_SIZE:
                self.archive = self.varied_best()

    def varied_best(self) -> list[Chromosome]:
        """The answer, then the best routes of any generation that take other streets."""
        twin = self.region.clock.roads["twin"]

        def streets(one: Chromosome) -> Array:
            edges = np.searchsorted(self.region.edges, one.route.edges)
            return np.maximum(edges, twin[edges])

        others = best_that_differ([self.best, *self.archive], ARCHIVE_SIZE, ARCHIVE_ALIKE, streets)
        return [self.best, *(one for one in others if one.merit < self.best.merit)]

    def _survivors(self, pool: list[Chromosome], progress: float) -> list[Chromosome]:
        first = self.settings.population
        size = round(first + (min(first, LAST_POPULATION) - first) * progress)
        most_alike = MOST_ALIKE[0] + (MOST_ALIKE[1] - MOST_ALIKE[0]) * progress
        return best_that_differ(pool, size, most_alike, lambda one: one.genes)

    def _annealing(self, progress: float) -> Annealing:
        region, (hot, cold) = self.region, TEMPERATURE
        earned = self.best.route.earned[self.best.steps]
        # One street worth a fortune must not set the scale for choices among the others.
        ordinary = earned.clip(max=OUTLIER * np.quantile(earned, 0.9)).sum() if len(earned) else 0
        utility = float(ordinary or region.peak.max())
        rate = utility / (region.clock.deadline - region.clock.depart)
        wander = min(max(WANDER_EDGES / region.size, LEAST_WANDER), MOST_WANDER)
        return Annealing(
            STEPS_PER_CHILD,
            utility / max(1, len(self.best.steps)) * hot * (cold / hot) ** progress,
            Prices(SPARE_TIME_PRICE * rate, rate),
            TINY_CIRCLE_COST * self.best.route.utility * region.avoids_u_turns,
            FAR_SHARE * min(1.0, FAR_REGION / region.size) ** 2,
            wander * (region.values_vary or region.speeds_vary),
        )

    def _brood(self, generation: int, plan: Annealing, worker: int) -> list[Chromosome]:
        searches = self.pool.searches
        births = range(generation * CHILDREN + worker, (generation + 1) * CHILDREN, len(searches))
        children = (
            self._child(birth, plan, searches[worker]) for birth in births if not self.watch.past()
        )
        return [child for child in children if child]

    def _child(self, birth: int, plan: Annealing, search: LocalSearch) -> Chromosome | None:
        """Survivors take turns as the mother; the father is the better of two drawn at random."""
        population, region = self.population, self.region
        rng = np.random.default_rng([self.settings.seed, birth])
        genome, kind = Genome.of(population[birth % len(population)], region), rng.random()
        if kind < CROSSOVER_SHARE:
            father = Genome.of(population[rng.integers(len(population), size=2).min()], region)
            genome = repair(cross(genome, father, region, rng), search, rng)
        elif kind < CROSSOVER_SHARE + MUTATION_SHARE:
            rules = rule_mask(self.settings.rules)
            genome = repair(regrow(genome, search, self.candidates, rules, rng), search, rng)
        child = search.improve(genome.genes, plan, int(rng.integers(2**63)), self.watch.flags)
        if child is None or not child.valid:
            return None
        return replace(child, origins=genome.origins_of(Genome.of(child, region).genes))
