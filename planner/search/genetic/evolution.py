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
from planner.search.genetic.annealing import AnnealingParams
from planner.search.genetic.breeding import Genome, cross, regrow, repair
from planner.search.genetic.examples import Birth, Mating, examples
from planner.search.genetic.local_search import LocalSearch, SearchPool
from planner.search.genetic.parameters import ADDITIVE, PLACES
from planner.search.genetic.recreate import Prices
from planner.search.genetic.shapes import CoarseGraph
from planner.search.two_td.genes import Genes
from planner.search.two_td.rules import rule_mask

TINY_CIRCLE_COST = 0.02  # of the route's utility
EXAMPLE_GENERATIONS = 6
ARCHIVE_SIZE, ARCHIVE_ALIKE = 24, 0.65


@dataclass(frozen=True, eq=False)
class Generation:
    best: Chromosome
    mean_score: float
    seconds: float


def fitness(chromosome: Chromosome) -> tuple[bool, float, float]:
    valid, score, quickness = chromosome.merit
    kept = (1 - TINY_CIRCLE_COST) ** chromosome.tiny_circles
    return valid, score - (1 - kept) * chromosome.route.utility, quickness


Traits = Callable[[Chromosome], Array]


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


def _between(ends: tuple[float, float], progress: float) -> float:
    return ends[0] + (ends[1] - ends[0]) * progress


class Evolution:
    def __init__(
        self,
        pool: SearchPool,
        genes: Genes,
        candidates: Array,
        settings: Settings,
        watch: Stopwatch,
        founders: list[Chromosome],
    ) -> None:
        self.pool, self.settings, self.watch = pool, settings, watch
        self.region, self.genes, self.candidates = pool.region, genes, candidates
        self.params = ADDITIVE if self.region.is_additive else PLACES
        self.coarse = CoarseGraph(self.region, pool.genes, self.params.coarse)
        self.floor = self.best = max(founders, key=lambda one: one.merit)
        self.population = self._survivors(founders, 0.0)
        self._improved = 0  # the last generation that found a better route
        self.archive: list[Chromosome] = []
        self._matings: dict[tuple[int, int], Mating] = {}

    def generations(self) -> Iterator[tuple[float, Generation]]:
        """Each generation, from the founders on, with the share of the search that is done."""
        watch, number, progress, began = self.watch, 0, 0.0, self.watch.seconds
        while True:
            mean = fmean(one.route.score for one in (*self.population, self.best) if one.valid)
            yield progress, Generation(self.best, mean, watch.seconds)
            if watch.past() or (not watch.limit and number == self.settings.generations):
                return
            number, shapes = number + 1, self.params.shapes * (progress < self.params.shaping)
            if watch.limit:
                progress = min(1.0, (watch.seconds - began) / (watch.limit - began))
            else:
                progress = number / self.settings.generations
            is_stalled = number - self._improved > self.params.reheating.patience
            breed = partial(self._child, number, self._annealing(progress), is_stalled)
            children = [
                one for one in self.pool.map(breed, range(self.params.children + shapes)) if one
            ]
            self.population = self._survivors(self.population + children, progress)
            # A tidier route may be preferred to a richer one, but never to the encoder's.
            if self.population[0].merit >= self.floor.merit:
                if self.population[0].route.score > self.best.route.score:
                    self._improved = number
                self.best = self.population[0]
            self.archive += children
            if len(self.archive) > 3 * ARCHIVE_SIZE:
                self.archive = self.varied_best()

    def varied_best(self) -> list[Chromosome]:
        """The answer, then the best routes of any generation that take other streets."""

        def streets(one: Chromosome) -> Array:
            return self.region.street_of_edge[one.route.edges]

        others = best_that_differ(
            [self.best, *self.archive], ARCHIVE_SIZE, (streets, ARCHIVE_ALIKE)
        )
        return [self.best, *(one for one in others if one.merit < self.best.merit)]

    def examples(self) -> tuple[Birth, ...]:
        in_order = [mating for _, mating in sorted(self._matings.items())]
        return examples(in_order, self.pool.searches[0])

    def _survivors(self, pool: list[Chromosome], progress: float) -> list[Chromosome]:
        def shape(one: Chromosome) -> Array:
            return self.coarse.signature(one.arcs, one.route.enter_seconds[one.arc_steps])

        params, first = self.params, self.settings.population
        return best_that_differ(
            pool,
            round(_between((first, min(first, params.last_population)), progress)),
            (lambda one: one.arcs, _between(params.most_alike, progress)),
            (shape, _between(params.most_alike_shapes, progress)),
        )

    def _annealing(self, progress: float) -> AnnealingParams:
        region, params, best = self.region, self.params, self.best
        earned = np.diff(np.cumsum(best.route.earned)[best.arc_steps], prepend=0)
        # One street worth a fortune must not set the scale for choices among the others.
        ordinary = (
            earned.clip(max=params.outlier * np.quantile(earned, 0.9)).sum() if len(earned) else 0
        )
        utility = float(ordinary or region.peak.max())
        rate, (hot, cold) = utility / region.budget, params.temperature
        is_timed = region.values_vary or region.speeds_vary or region.has_closures
        moves = params.annealing.moves._replace(
            far_share=params.annealing.moves.far_share
            * min(1.0, params.far_region / region.size) ** 2,
            wander_share=float(np.clip(params.wander_arcs / region.size, *params.wander_share))
            * is_timed,
        )
        effort = params.effort.of(region, best) if params.effort else 1.0
        gap = _between(params.promising_gap, progress)
        return params.annealing._replace(
            moves=moves,
            promising=float(best.route.score - gap * best.route.utility),
            steps=round(effort * params.annealing.steps),
            temperature=utility / max(1, len(earned)) * hot * (cold / hot) ** progress,
            prices=Prices(params.spare_time_price * rate, rate),
            circle_cost=TINY_CIRCLE_COST * best.route.utility * region.avoids_u_turns,
        )

    def _child(
        self,
        generation: int,
        annealing: AnnealingParams,
        is_stalled: bool,
        search: LocalSearch,
        number: int,
    ) -> Chromosome | None:
        if self.watch.past():
            return None
        rng = np.random.default_rng([self.settings.seed, generation, number])
        if number < self.params.children:
            genome = self._bred(generation, number, search, rng)
            if is_stalled and rng.random() < self.params.reheating.share:
                annealing = self.params.reheating.of(annealing)
        else:
            genome = repair(Genome.shaped(self.coarse.shape(rng)), search, rng)
            annealing = annealing._replace(
                steps=round(annealing.steps * self.params.shape_steps), promising=-np.inf
            )
        child = search.improve(genome.genes, annealing, int(rng.integers(2**63)), self.watch.flags)
        if child is None or not child.valid:
            return None
        return replace(child, origins=genome.origins_of(child.arcs))

    def _mother(self, generation: int, number: int) -> Chromosome:
        """A generation's mothers are spread over the ranks, by stochastic universal sampling."""
        offset = np.random.default_rng([self.settings.seed, generation]).random()
        share = (number + offset) / self.params.children
        return self.population[int(len(self.population) * share**self.params.mother_bias)]

    def _bred(
        self, generation: int, number: int, search: LocalSearch, rng: np.random.Generator
    ) -> Genome:
        """The father is the better of two survivors drawn at random."""
        population, params, draw = self.population, self.params, rng.random()
        parents = [self._mother(generation, number)]
        genome = Genome.of(parents[0])
        if draw < params.crossover_share:
            parents.append(population[rng.integers(len(population), size=2).min()])
            father, rate = Genome.of(parents[1]), self.best.route.utility / self.region.budget
            kind, genome = "crossover", cross(genome, father, search, rate, params.crossover, rng)
        elif draw < params.crossover_share + params.mutation_share:
            rules = rule_mask(self.settings.rules)
            kind, genome = (
                "mutation",
                regrow(genome, search, self.genes, self.candidates, rules, rng),
            )
        else:
            return genome
        if generation <= EXAMPLE_GENERATIONS:
            self._matings[generation, number] = Mating(kind, generation, tuple(parents), genome)
        return repair(genome, search, rng)
