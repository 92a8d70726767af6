"""One generation's children: bred from survivors, merged from many, or found by beam search."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array
from planner.model.query import Settings
from planner.search.core.chromosome import BEAM_SEARCH, CROSSOVER, Chromosome
from planner.search.core.control import Stopwatch
from planner.search.genetic.annealing import AnnealingParams
from planner.search.genetic.beam.tours import BeamTours
from planner.search.genetic.breeding import Genome, cross, regrow, repair
from planner.search.genetic.examples import Mating
from planner.search.genetic.local_search import LocalSearch, SearchPool
from planner.search.genetic.merging import merge
from planner.search.genetic.parameters import EvolutionParams
from planner.search.two_td.genes import Genes
from planner.search.two_td.rules import rule_mask

Job = Callable[[LocalSearch, np.random.Generator], list[Chromosome]]


class Counts(NamedTuple):
    """Of the children of each kind."""

    merged: int = 0
    searched: int = 0
    bred: int = 0


@dataclass(frozen=True, eq=False)
class Breeder:
    """What stays the same from one generation to the next."""

    pool: SearchPool
    genes: Genes
    candidates: Array
    beam: BeamTours | None
    settings: Settings
    params: EvolutionParams
    watch: Stopwatch


@dataclass(frozen=True, eq=False)
class Brood:
    breeder: Breeder
    generation: int
    population: list[Chromosome]  # best first
    recent: list[Chromosome]  # the latest children, whether or not they survived
    annealing: AnnealingParams
    is_stalled: bool
    matings: dict[int, Mating] = field(default_factory=dict)

    def children(self, counts: Counts) -> list[Chromosome]:
        """Some may be late. The slowest jobs go first, so that the threads finish together."""
        jobs: list[Job] = [
            partial(self._merged, number) for number in reversed(range(counts.merged))
        ]
        jobs += [partial(self._searched, number) for number in range(counts.searched)]
        jobs += [partial(self._bred, number) for number in range(counts.bred)]

        def run(search: LocalSearch, number: int) -> list[Chromosome]:
            rng = np.random.default_rng([self.breeder.settings.seed, self.generation, number])
            return [] if self.breeder.watch.past() else jobs[number](search, rng)

        return [one for born in self.breeder.pool.map(run, range(len(jobs))) for one in born]

    def _searched(
        self, number: int, search: LocalSearch, rng: np.random.Generator
    ) -> list[Chromosome]:
        """The tour as it was found is kept too, since links would not retake its hurried ways."""
        beam, params = self.breeder.beam, self.breeder.params
        path = beam.tour(number % 2, rng, self.breeder.watch.flags) if beam else None
        if path is None:
            return []
        genome = _genome_along(path, search, self.population[0], BEAM_SEARCH)
        annealing = self.annealing._replace(
            temperature=self.annealing.temperature * params.beam_heat,
            steps=round(self.annealing.steps * params.beam_steps),
            promising=-np.inf,
        )
        found = _with_origins(search.along(path), genome)
        return found + self._improved(genome, annealing, search, rng)

    def _merged(
        self, number: int, search: LocalSearch, rng: np.random.Generator
    ) -> list[Chromosome]:
        """The first merge is into the best survivor, and the others have a corridor."""
        params, others = self.breeder.params, self.population + self.recent
        rank = int(len(self.population) * rng.random() ** params.mother_bias) if number else 0
        mother, halts = self.population[rank], self.breeder.watch.flags
        path = merge(mother, others, search, params.merge, rng, halts, with_corridor=number > 0)
        if path is None:
            return []
        return _with_origins(search.along(path), _genome_along(path, search, mother, CROSSOVER))

    def _bred(self, number: int, search: LocalSearch, rng: np.random.Generator) -> list[Chromosome]:
        """The father is the better of two survivors drawn at random."""
        breeder, population, params = self.breeder, self.population, self.breeder.params
        mother, draw, annealing = self._mother(number), rng.random(), self.annealing
        genome = Genome.of(mother)
        if draw < params.crossover_share:
            father = population[rng.integers(len(population), size=2).min()]
            rate = population[0].route.utility / search.region.budget
            genome = cross(genome, Genome.of(father), search, rate, params.crossover, rng)
            self.matings[number] = Mating("crossover", self.generation, (mother, father), genome)
        elif draw < params.crossover_share + params.mutation_share:
            rules = rule_mask(breeder.settings.rules)
            genome = regrow(genome, search, breeder.genes, breeder.candidates, rules, rng)
            self.matings[number] = Mating("mutation", self.generation, (mother,), genome)
        if self.is_stalled and rng.random() < params.reheating.share:
            annealing = params.reheating.of(annealing)
        return self._improved(repair(genome, search, rng), annealing, search, rng)

    def _mother(self, number: int) -> Chromosome:
        """A generation's mothers are spread over the ranks, by stochastic universal sampling."""
        params, seed = self.breeder.params, self.breeder.settings.seed
        share = (number + np.random.default_rng([seed, self.generation]).random()) / params.children
        return self.population[int(len(self.population) * share**params.mother_bias)]

    def _improved(
        self,
        genome: Genome,
        annealing: AnnealingParams,
        search: LocalSearch,
        rng: np.random.Generator,
    ) -> list[Chromosome]:
        seed = int(rng.integers(2**63))
        child = search.improve(genome.genes, annealing, seed, self.breeder.watch.flags)
        return _with_origins(child, genome)


def _genome_along(path: Array, search: LocalSearch, elder: Chromosome, origin: int) -> Genome:
    """Genes that the elder has already are not new, and keep their origins."""
    genes = path[search.space.is_gene[path]]
    return Genome.untimed(genes, Genome.of(elder).origins_of(genes, origin))


def _with_origins(child: Chromosome | None, genome: Genome) -> list[Chromosome]:
    return [replace(child, origins=genome.origins_of(child.arcs))] if child else []
