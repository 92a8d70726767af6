"""Encoding by iterative insertion of utility edges: Algorithm 1 of Chen et al. (2021).

The recursion is run level by level, so that the number of live branches can be capped.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from planner.model.arrays import Array
from planner.model.query import Settings
from planner.search.core.clock import value_at
from planner.search.core.control import Threads
from planner.search.core.jit import as_bool, as_int, inline, kernel
from planner.search.core.paths import Scratch
from planner.search.core.region import Region
from planner.search.core.rng import scramble
from planner.search.two_td.rules import RULE_COUNT, UNKNOWN, Expansion, pick, rank, rule_mask

GREW, LEAF, CUT = range(3)
MOST_CHILDREN = 2 * RULE_COUNT
# Each pick costs a path search, so the more edges are in reach, the fewer branches stay alive.
CAPS = ((12_000, 12), (50_000, 8), (math.inf, 4))
FEW_GENES, CAP_WITH_FEW_GENES = 100, 32  # the tree is then shallow, so it may be wide
FAMILY_TURN = 0.5  # a family's best is kept after each rule's first pick, and before its second

BRANCH = np.dtype(
    [
        ("parent", "i4"),
        ("depth", "i4"),
        ("gene", "i4"),  # its row in the timetable
        ("place", "i4"),
        ("arc", "i4"),  # on which the gene ends
        ("figures", "f4", RULE_COUNT),  # by which each rule ranked it
        ("rules", "u2"),  # a bit for each rule that picked the edge
        ("second", "u2"),  # those for which it was the second pick
        ("critical", "?"),
        ("fate", "u1"),
        ("enter", "f8"),  # this and the next two are estimates, by average travel times
        ("leave", "f8"),
        ("utility", "f8"),
        ("x", "f8"),
        ("y", "f8"),
        ("seed", "u8"),
        ("family", "i8"),  # a line of descent that the cap keeps alive
    ]
)


@dataclass(frozen=True, eq=False)
class Tree:
    """Branch 0 is the start. Every other branch adds one gene to its parent."""

    branches: Array
    hurried: bool = False  # time ran out, and unfinished branches were made leaves

    @property
    def leaves(self) -> Array:
        return np.flatnonzero(self.branches["fate"] == LEAF)

    @property
    def cut_count(self) -> int:
        return int((self.branches["fate"] == CUT).sum())

    def lineage(self, branch: int) -> list[int]:
        """The branches from the first gene down to this one."""
        chain, parents = [], self.branches["parent"]
        while branch > 0:
            chain.append(int(branch))
            branch = parents[branch]
        return chain[::-1]

    def from_departure(self, region: Region) -> Tree:
        """With times counted from the departure."""
        branches = self.branches.copy()
        branches["enter"] -= region.clock.depart
        branches["leave"] -= region.clock.depart
        return replace(self, branches=branches)


@kernel
def grow(branches: Array, count: int, parent: int, rules: int, expansion: Expansion) -> int:
    """Let each rule in the mask pick. The children go from `count` to the index returned."""
    branch, first_child = branches[parent], count
    candidates, taken = expansion.candidates, expansion.taken
    _mark_lineage(branches, parent, taken, as_bool(True))
    for index in range(len(candidates)):
        candidates[index]["enter"] = np.inf if taken[candidates[index]["place"]] else UNKNOWN
    _mark_lineage(branches, parent, taken, as_bool(False))

    for rule in range(RULE_COUNT):
        picked = as_int(-1)
        for attempt in range(2 if rules >> rule & 1 else 0):
            picked = pick(rule, branch, picked, expansion)
            if picked < 0:
                break
            slot = first_child
            while slot < count and branches[slot]["gene"] != candidates[picked]["gene"]:
                slot += 1
            child = branches[slot]
            if slot == count:
                count += 1
                child["parent"] = parent
                _append_gene(branch, child, candidates[picked], expansion)
            child["rules"] |= 1 << rule
            child["second"] |= attempt << rule
            if not child["critical"]:
                break
    branch["fate"] = GREW if count > first_child else LEAF
    return count


@inline
def _mark_lineage(branches: Array, branch: int, taken: Array, mark: bool) -> None:
    while branch > 0:
        taken[branches[branch]["place"]] = mark
        branch = branches[branch]["parent"]


@inline
def _append_gene(branch: Any, child: Any, candidate: Any, expansion: Expansion) -> None:
    enter, last, worth = candidate["enter"], candidate["exit"], candidate["worth"]
    child["gene"], child["place"], child["arc"] = candidate["gene"], candidate["place"], last
    child["depth"], child["family"], child["fate"] = branch["depth"] + 1, branch["family"], CUT
    child["enter"], child["leave"] = enter, enter + candidate["seconds"]
    child["critical"] = enter > candidate["critical"]
    if math.isnan(worth):
        worth = value_at(expansion.clock, last, enter)
    child["utility"] = branch["utility"] + worth
    child["x"], child["y"] = expansion.head_xy[last, 0], expansion.head_xy[last, 1]
    child["seed"] = scramble(~branch["seed"], last)
    for rule in range(RULE_COUNT):
        child["figures"][rule] = rank(rule, candidate, branch)


def new_tree(region: Region, arc: int, leave: float, seed: int, room: int) -> Array:
    """A tree's root, followed by room for more branches."""
    branches = np.zeros(1 + room, BRANCH)
    root = branches[0]
    root["parent"], root["gene"], root["arc"], root["fate"], root["seed"] = -1, -1, arc, LEAF, seed
    root["enter"] = root["leave"] = leave
    root["x"], root["y"] = region.head_xy[arc]
    return branches


def new_expansion(region: Region, candidates: Array, scratch: Scratch) -> Expansion:
    everywhere, taken = np.ones(region.size, bool), np.zeros(region.earnings.place_count, bool)
    return Expansion(
        candidates, region.graph, region.clock, region.rest, region.head_xy, region.is_additive,
        everywhere, taken, scratch,
    )  # fmt: skip


def encode(
    region: Region,
    candidates: Array,
    settings: Settings,
    threads: Threads,
    hurry: Callable[[], bool],
) -> Tree:
    rules = rule_mask(settings.rules)
    cap = settings.branches or _usual_cap(region, len(candidates))
    expansions = [
        new_expansion(region, candidates.copy(), Scratch.over(region.graph.ahead))
        for _ in range(threads.count)
    ]
    branches = new_tree(region, region.start, region.clock.depart, settings.seed, 0)
    live, count, unfinished = [0], 1, []

    def grow_one(thread: int, turn: int) -> None:
        if hurry():
            unfinished.append(live[turn])
        else:
            grow(branches, count + turn * MOST_CHILDREN, live[turn], rules, expansions[thread])

    while live:
        room = len(live) * MOST_CHILDREN
        if count + room > len(branches):
            branches = np.concatenate([branches, np.zeros(count + room, BRANCH)])
        threads.map(grow_one, range(len(live)))
        level = branches[count : count + room]
        born = level[level["rules"] > 0]
        children = level[: len(born)]
        children[:], level[len(born) :] = born, 0
        live = [count + child for child in _survivors(children, cap, region.clock.depart)]
        count += len(children)
    branches["fate"][unfinished] = LEAF
    return Tree(branches[:count], hurried=bool(unfinished))


def _usual_cap(region: Region, genes: int) -> int:
    if genes <= FEW_GENES and region.size < CAPS[0][0] and not region.is_additive:
        return CAP_WITH_FEW_GENES
    return next(cap for edges, cap in CAPS if region.size < edges)


def _survivors(children: Array, cap: int, depart: float) -> list[int]:
    """Keep a varied set of the children with the most utility per second so far.

    One ranking for all would fill the cap with the rule that it happens to flatter, and with one
    line of descent. So each rule keeps its best pick, then each family of branches its best
    member, and the rules take turns for any room that is left.
    """
    if len(children) <= cap:
        children["family"] = np.arange(len(children))
        return list(range(len(children)))
    rate = children["utility"] / (children["leave"] - depart + 1e-9)
    ranked = np.argsort(-rate, kind="stable").tolist()
    family_best = {children["family"][child]: child for child in reversed(ranked)}

    turn = dict.fromkeys(family_best.values(), FAMILY_TURN)
    masks = children["rules"].tolist()
    for rule in range(RULE_COUNT):
        picks = [child for child in ranked if masks[child] >> rule & 1]
        for position, child in enumerate(picks):
            turn[child] = min(position, turn.get(child, math.inf))
    in_turn = sorted(turn, key=lambda child: (turn[child], -rate[child], child))
    kept = sorted(in_turn[:cap])

    # Where families have died out, those that are left split to take their places.
    vacancies = max(0, cap - RULE_COUNT - len(family_best))
    followers = [child for child in kept if child not in family_best.values()]
    for child in followers[:vacancies]:
        children["family"][child] = children["family"].max() + 1
    return kept
