"""Decoding: genes joined by time-dependent fastest paths (step 3 of the 2TD method)."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from planner.model.arrays import Array
from planner.search.core.chromosome import Chromosome
from planner.search.core.clock import Clock
from planner.search.core.jit import kernel
from planner.search.core.paths import BY_CLOCK, Graph, Scratch, find_path, write_path
from planner.search.core.region import Region
from planner.search.two_td.encoder import Tree

LEG = np.dtype([("edge", "i8"), ("end", "i8"), ("leave", "f8")])


@kernel
def _join(
    legs: Array,
    known: int,
    graph: Graph,
    clock: Clock,
    heuristic_weight: float,
    path: Array,
    scratch: Scratch,
) -> bool:
    """Find the path to each leg's edge, after the first `known` legs."""
    for index in range(known, len(legs)):
        last, leg = legs[index - 1], legs[index]
        leg["leave"] = find_path(
            graph,
            clock,
            last["edge"],
            leg["edge"],
            last["leave"],
            BY_CLOCK,
            heuristic_weight,
            scratch,
        )
        if leg["leave"] == np.inf:
            return False
        leg["end"] = write_path(scratch.labels, leg["edge"], path, last["end"])
        if leg["end"] < 0:
            return False
    return True


class Decoder:
    """Keeps its last path, so that genes shared with the start of it are not joined again."""

    def __init__(self, region: Region) -> None:
        self.region = region
        self.scratch, self.trace = Scratch.over(region.graph.ahead), region.new_trace()
        self.legs = np.array([(region.start, 0, region.clock.depart)], LEG)

    def decode(self, genes: Array, origins: Array, branch: int | None = None) -> Chromosome | None:
        """`genes` are the region's edges. None if no path joins them."""
        region, last = self.region, self.legs
        legs = np.zeros(len(genes) + 2, LEG)
        legs["edge"] = np.concatenate(([region.start], genes, [region.end]))
        same = legs["edge"][: len(last)] == last["edge"][: len(legs)]
        known = int(np.argmin(np.append(same, False)))
        legs[:known] = last[:known]
        joined = _join(
            legs,
            known,
            region.graph,
            region.clock,
            region.heuristic_weight,
            self.trace.path,
            self.scratch,
        )
        self.legs = legs if joined else legs[:1]
        if not joined:
            return None
        route = region.route(self.trace, int(legs["end"][-1]))
        return Chromosome(route, legs["end"][1:-1] - 1, origins, region.fits(route), branch)

    def fastest(self) -> Chromosome | None:
        return self.decode(np.empty(0, np.int64), np.empty(0, np.uint16))


def decode_leaves(region: Region, tree: Tree, hurry: Callable[[], bool]) -> list[Chromosome]:
    """The encoder's population, best first. In a hurry, only as much of it as there is time for."""
    decoder, leaves, branches = Decoder(region), tree.leaves, tree.branches
    # The most promising leaf goes first; the rest follow in the tree's order, to share paths.
    favourite = leaves[np.argmax(branches["utility"][leaves])]
    lineages = sorted((leaf != favourite, tree.lineage(leaf), int(leaf)) for leaf in leaves)
    population: list[Chromosome] = []
    for _, lineage, leaf in lineages:
        if population and hurry():
            break
        genes = branches[lineage]
        if chromosome := decoder.decode(genes["edge"], genes["rules"].copy(), leaf):
            population.append(chromosome)
    if not any(chromosome.valid for chromosome in population):
        population += _shortened(decoder, tree, favourite, hurry)
    return sorted(population, key=lambda chromosome: chromosome.merit, reverse=True)


def _shortened(
    decoder: Decoder, tree: Tree, leaf: int, hurry: Callable[[], bool]
) -> list[Chromosome]:
    """In heavy traffic every leaf can be late. Then one is cut back until it fits (ours)."""
    lineage = tree.lineage(leaf)
    while len(lineage) > 1:
        lineage = lineage[: len(lineage) // 2 if hurry() else -1]
        genes = tree.branches[lineage]
        chromosome = decoder.decode(genes["edge"], genes["rules"].copy(), lineage[-1])
        if chromosome and chromosome.valid:
            return [chromosome]
    return []
