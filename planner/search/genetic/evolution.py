"""The genetic search: breed, repair, improve by local search, and keep the best that differ."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from statistics import fmean
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array
from planner.model.query import Settings
from planner.search.core.chromosome import Chromosome
from planner.search.core.control import Stopwatch
from planner.search.core.region import Region
from planner.search.genetic.annealing import AnnealingParams
from planner.search.genetic.breeding import CrossoverParams, Genome, cross, regrow, repair
from planner.search.genetic.local_search import LocalSearch, SearchPool
from planner.search.genetic.moves import MoveParams
from planner.search.genetic.recreate import Prices
from planner.search.genetic.shapes import CoarseGraph, ShapeParams
from planner.search.two_td.genes import Genes
from planner.search.two_td.rules import rule_mask


class Effort(NamedTuple):
    """A longer trip gets more steps of annealing, as far as their cost allows."""

    usual_metres: float = 4_500.0
    most_work: float = 520.0  # the factor on the steps, times the cost of one
    arcs_per_edge: float = 200.0  # of the region, that cost as much as an edge of the route
    factor: tuple[float, float] = (0.35, 2.5)  # the least and the most

    def of(self, region: Region, best: Chromosome) -> float:
        wanted = region.speed * region.budget / self.usual_metres
        affordable = self.most_work / (len(best.route.edges) + region.size / self.arcs_per_edge)
        return float(np.clip(min(wanted, affordable), *self.factor))


class Reheating(NamedTuple):
    """While the best route stays the same, some children search more boldly."""

    patience: int = 1  # generations
    share: float = 0.6  # of the children
    heat: float = 4.0  # this and the next are factors
    far_share: float = 4.0

    def of(self, usual: AnnealingParams) -> AnnealingParams:
        return usual._replace(
            moves=usual.moves._replace(far_share=usual.moves.far_share * self.far_share),
            temperature=usual.temperature * self.heat,
            cooling=usual.cooling / self.heat,
            promising=-np.inf,
        )


class EvolutionParams(NamedTuple):
    """The search narrows as it goes. Each pair is a setting at its start and at its end."""

    annealing: AnnealingParams = AnnealingParams()
    effort: Effort | None = None
    coarse: ShapeParams = ShapeParams()
    crossover: CrossoverParams = CrossoverParams()
    reheating: Reheating = Reheating()
    children: int = 6
    mother_bias: float = 1.75  # above 1, the better survivors are mothers more often
    promising_gap: tuple[float, float] = (
        0.13,
        0.035,
    )  # of the utility: a child further behind stops
    crossover_share: float = 0.73
    mutation_share: float = 0.17
    shaping: float = 0.22  # of the search, during which some children are new shapes
    shapes: int = 4  # in each of those generations
    shape_steps: float = 0.5  # of a child's
    temperature: tuple[float, float] = (1.25, 0.21)  # in units of the mean value of a gene
    most_alike: tuple[float, float] = (0.6, 1.0)  # the share of genes that survivors have in common
    most_alike_shapes: tuple[float, float] = (0.77, 1.28)  # likewise, of where they are when
    last_population: int = 4
    spare_time_price: float = 0.42  # of the best route's utility per second
    # With few streets to choose from, wasting just enough time is often the only way to gain.
    wander_share: tuple[float, float] = (0.02, 0.5)  # the least and the most
    wander_arcs: int = 40
    far_region: int = 12_000  # in a region of more arcs, far jumps cost too much to try often
    outlier: float = 5.0  # times the ninth decile of the genes' values


ADDITIVE = EvolutionParams()
# With places and costs, waypoints are fewer and further apart, and estimates are rougher.
PLACES = EvolutionParams(
    AnnealingParams(
        MoveParams(far_share=0.05, far_bias=2.0, near_share=0.52, near_ruin_share=0.4),
        trial_share=0.45,
        most_inserted=2,
        estimate_margin=2.0,
    ),
    effort=Effort(),
    coarse=ShapeParams(
        clusters=40, detour=(1.1, 1.6), dwell=(0.5, 1.7), forced_share=0.9, forced_bias=0.2
    ),
    promising_gap=(0.24, 0.04),
    shape_steps=0.3,
    temperature=(1.7, 0.11),
    last_population=2,
    spare_time_price=0.17,
)

TINY_CIRCLE_COST = 0.02  # of the route's utility
EXAMPLE_GENERATIONS = 6
ARCHIVE_SIZE, ARCHIVE_ALIKE = 24, 0.65


@dataclass(frozen=True, eq=False)
class Generation:
    best: Chromosome
    mean_score: float
    seconds: float


@dataclass(frozen=True, eq=False)
class Birth:
    """A child as breeding and repair left it, before local search."""

    kind: str  # "crossover" or "mutation"
    generation: int
    parents: tuple[Chromosome, ...]
    child: Chromosome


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
        self._births: dict[tuple[int, int], tuple[str, tuple[Chromosome, ...], Genome]] = {}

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
        """The first crossover and the first mutation that gave something new, within budget."""
        found: dict[str, Birth] = {}
        for (generation, _), (kind, parents, genome) in sorted(self._births.items()):
            child = None if kind in found else self.pool.searches[0].express(genome.genes)
            if (
                child
                and child.valid
                and not any(np.array_equal(child.route.edges, one.route.edges) for one in parents)
            ):
                child = replace(child, origins=genome.origins_of(child.arcs))
                found[kind] = Birth(kind, generation, parents, child)
        return tuple(found.values())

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
        genome = repair(genome, search, rng)
        if generation <= EXAMPLE_GENERATIONS:
            self._births[generation, number] = kind, tuple(parents), genome
        return genome
