"""The genetic search: make children, and keep the best that differ."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import fmean

from planner.model.arrays import Array
from planner.search.core.chromosome import Chromosome
from planner.search.genetic.examples import Birth, Mating, examples
from planner.search.genetic.offspring import Breeder, Brood, Counts
from planner.search.genetic.parameters import between
from planner.search.genetic.selection import best_that_differ, shape_traits

EXAMPLE_GENERATIONS = 12
ARCHIVE_SIZE, ARCHIVE_ALIKE = 24, 0.65


@dataclass(frozen=True, eq=False)
class Generation:
    best: Chromosome
    mean_score: float
    seconds: float


class Evolution:
    def __init__(self, breeder: Breeder, founders: list[Chromosome]) -> None:
        self.breeder, self.params, self.region = breeder, breeder.params, breeder.pool.region
        self.shape = shape_traits(self.region)
        self.floor = self.best = max(founders, key=lambda one: one.merit)
        self.population = self._survivors(founders, 0.0)
        self.archive: list[Chromosome] = []
        self._recent: list[Chromosome] = []
        self._improved = 0  # the last generation that found a better route
        self._matings: list[Mating] = []

    def generations(self) -> Iterator[tuple[float, Generation]]:
        """Each generation, from the founders on, with the share of the search that is done."""
        watch, params, last = self.breeder.watch, self.params, self.breeder.settings.generations
        number, progress, began = 0, 0.0, watch.seconds
        while True:
            mean = fmean(one.route.score for one in (*self.population, self.best) if one.valid)
            yield progress, Generation(self.best, mean, watch.seconds)
            if watch.past() or (not watch.limit and number == last):
                return
            number += 1
            counts = Counts(
                merged=params.merges if number > 1 else 0,  # the founders are not worth merging
                searched=params.beam_tours if progress < params.beaming else 0,
                bred=params.children,
            )
            if watch.limit:
                progress = min(1.0, (watch.seconds - began) / (watch.limit - began))
            else:
                progress = number / last
            self._add_children(number, progress, counts)
            if progress == 1:  # no later generation will merge the last one's children
                self._add_children(number, progress, Counts(merged=params.last_merges))

    def varied_best(self) -> list[Chromosome]:
        """The answer, then the best routes of any generation that take other streets."""

        def streets(one: Chromosome) -> Array:
            return self.region.street_of_edge[one.route.edges]

        others = best_that_differ(
            [self.best, *self.archive], ARCHIVE_SIZE, (streets, ARCHIVE_ALIKE)
        )
        return [self.best, *(one for one in others if one.merit < self.best.merit)]

    def examples(self) -> tuple[Birth, ...]:
        return examples(self._matings, self.breeder.pool.searches[0])

    def _add_children(self, number: int, progress: float, counts: Counts) -> None:
        annealing = self.params.annealing_at(progress, self.region, self.best)
        is_stalled = number - self._improved > self.params.reheating.patience
        brood = Brood(self.breeder, number, self.population, self._recent, annealing, is_stalled)
        children = brood.children(counts)
        self._recent = (children + self._recent)[: self.params.recent]
        if number <= EXAMPLE_GENERATIONS:
            self._matings += [mating for _, mating in sorted(brood.matings.items())]

        children = [one for one in children if one.valid]
        self.population = self._survivors(self.population + children, progress)
        # A tidier route may be preferred to a richer one, but never to the encoder's.
        if self.population[0].merit >= self.floor.merit:
            if self.population[0].route.score > self.best.route.score:
                self._improved = number
            self.best = self.population[0]
        self.archive += children
        if len(self.archive) > 3 * ARCHIVE_SIZE:
            self.archive = self.varied_best()

    def _survivors(self, pool: list[Chromosome], progress: float) -> list[Chromosome]:
        params, first = self.params, self.breeder.settings.population
        return best_that_differ(
            pool,
            round(between((first, min(first, params.last_population)), progress)),
            (lambda one: one.arcs, between(params.most_alike, progress)),
            (self.shape, between(params.most_alike_shapes, progress)),
        )
