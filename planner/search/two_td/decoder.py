"""Decoding: genes joined by time-dependent shortest paths (step 3 of the 2TD method)."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from planner.model.arrays import Array
from planner.search.core.chromosome import Chromosome
from planner.search.core.clock import Clock
from planner.search.core.jit import kernel
from planner.search.core.paths import NO_LIMIT, Graph, PathOptions, Scratch, find_path, write_path
from planner.search.core.region import Region
from planner.search.two_td.encoder import Tree
from planner.search.two_td.genes import Genes

JOINT = np.dtype([("arc", "i8"), ("end", "i8"), ("leave", "f8")])
NO_GENES = np.empty(0, np.int64)


@kernel
def _join(
    joints: Array,
    known: int,
    graph: Graph,
    clock: Clock,
    options: PathOptions,
    path: Array,
    scratch: Scratch,
) -> bool:
    """Find the path to each joint's arc, after the first `known` joints."""
    for index in range(known, len(joints)):
        last, joint = joints[index - 1], joints[index]
        joint["leave"] = find_path(
            graph, clock, last["arc"], joint["arc"], last["leave"], options, scratch
        )
        if joint["leave"] == np.inf:
            return False
        joint["end"] = write_path(scratch.labels, joint["arc"], path, last["end"])
        if joint["end"] < 0:
            return False
    return True


class Decoder:
    """Keeps its last path, so that genes shared with the start of it are not joined again."""

    def __init__(self, region: Region) -> None:
        self.region = region
        self.scratch, self.trace = Scratch.over(region.graph.ahead), region.new_trace()
        self.joints = np.array([(region.start, 0, region.clock.depart)], JOINT)
        self.preferred = PathOptions(True, True, region.heuristic_weight, NO_LIMIT)
        # Where paths are penalised, the landmarks do not bound times.
        self.quickest = PathOptions(
            True, False, region.heuristic_weight * region.is_additive, NO_LIMIT
        )

    def decode(
        self, arcs: Array, options: PathOptions | None = None, **parts: Any
    ) -> Chromosome | None:
        """None if no path joins the arcs. `parts` are further fields of the chromosome."""
        region, last = self.region, self.joints
        joints = np.zeros(len(arcs) + 2, JOINT)
        joints["arc"] = np.concatenate(([region.start], arcs, [region.end]))
        same = joints["arc"][: len(last)] == last["arc"][: len(joints)]
        known = int(np.argmin(np.append(same, False)))
        joints[:known] = last[:known]
        is_joined = self._join(joints, known, options or self.preferred)
        if is_joined and joints["leave"][-1] > region.clock.deadline and not region.is_additive:
            is_joined = self._join(joints, len(joints) - 1, self.quickest)  # late, so straight home
        self.joints = joints[:-1] if is_joined else joints[:1]
        if not is_joined:
            return None
        return Chromosome.along(
            region, self.trace, int(joints["end"][-1]), joints["end"][1:-1] - 1, **parts
        )

    def _join(self, joints: Array, known: int, options: PathOptions) -> bool:
        graph, clock = self.region.graph, self.region.clock
        return _join(joints, known, graph, clock, options, self.trace.path, self.scratch)

    def fastest(self) -> Chromosome | None:
        return self.decode(NO_GENES, self.quickest)

    def branch(self, tree: Tree, genes: Genes, branch: int) -> Chromosome | None:
        rows = tree.branches[tree.lineage(branch)]
        return self.decode(
            genes.expand(rows["gene"])[1],
            lengths=np.diff(genes.first)[rows["gene"]],
            origins=rows["rules"].copy(),
            branch=int(branch),
        )


def decode_leaves(
    region: Region, genes: Genes, tree: Tree, hurry: Callable[[], bool]
) -> list[Chromosome]:
    """The encoder's population, best first. In a hurry, only as much of it as there is time for."""
    decoder, leaves = Decoder(region), tree.leaves
    # The most promising leaf goes first; the rest follow in the tree's order, to share paths.
    favourite = leaves[np.argmax(tree.branches["utility"][leaves])]
    population: list[Chromosome] = []
    for leaf in sorted(leaves, key=lambda leaf: (leaf != favourite, tree.lineage(leaf))):
        if population and hurry():
            break
        if chromosome := decoder.branch(tree, genes, leaf):
            population.append(chromosome)
    # In heavy traffic every leaf can be late. Then one is cut back until it fits (ours).
    lineage = tree.lineage(favourite)
    while len(lineage) > 1 and not any(chromosome.valid for chromosome in population):
        lineage = lineage[: len(lineage) // 2 if hurry() else -1]
        chromosome = decoder.branch(tree, genes, lineage[-1])
        population += [chromosome] if chromosome and chromosome.valid else []
    return sorted(population, key=lambda chromosome: chromosome.merit, reverse=True)
