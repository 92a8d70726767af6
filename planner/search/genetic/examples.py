"""One crossover and one mutation, picked to be shown as parents and child."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.search.core.chromosome import CROSSOVER, Chromosome
from planner.search.genetic.breeding import Genome
from planner.search.genetic.local_search import LocalSearch
from planner.search.genetic.tour import travel


class Mating(NamedTuple):
    kind: str  # "crossover" or "mutation"
    generation: int
    parents: tuple[Chromosome, ...]
    genome: Genome


@dataclass(frozen=True, eq=False)
class Birth:
    """A child as breeding left it, before repair and local search."""

    kind: str
    generation: int
    parents: tuple[Chromosome, ...]
    child: Chromosome


def examples(matings: Sequence[Mating], search: LocalSearch) -> tuple[Birth, ...]:
    """Of each kind the first that gave something new, and within the budget if any did."""
    found: dict[str, Birth] = {}
    for kind, generation, parents, genome in matings:
        is_crossed = genome.origins == CROSSOVER
        has_one_parent = kind == "crossover" and (is_crossed.all() or not is_crossed.any())
        if has_one_parent or (kind in found and found[kind].child.valid):
            continue
        child = _as_bred(genome, search)
        if child and _is_new(child, parents) and (child.valid or kind not in found):
            found[kind] = Birth(kind, generation, parents, child)
    return tuple(found[kind] for kind in sorted(found))


def _is_new(child: Chromosome, parents: Sequence[Chromosome]) -> bool:
    return not any(np.array_equal(child.route.edges, one.route.edges) for one in parents)


def _as_bred(genome: Genome, search: LocalSearch) -> Chromosome | None:
    """With no genes but the genome's. Arcs of one origin that follow each other are one gene."""
    count, trace = search.load(genome.genes), search.workspace.trace
    _, arrival, steps = travel(search.space, trace, search.trial, count)
    if arrival == np.inf or count == 2:
        return None
    waypoints = search.trial[1 : count - 1]
    origins = genome.origins_of(waypoints["arc"])
    begins_gene = (np.diff(waypoints["step"]) > 1) | (origins[1:] != origins[:-1])
    firsts = np.flatnonzero(np.append(True, begins_gene))
    lengths = np.diff(firsts, append=len(origins))
    return Chromosome.along(
        search.region, trace, steps, waypoints["step"], lengths=lengths, origins=origins[firsts]
    )
