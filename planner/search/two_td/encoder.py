"""Encoding by iterative insertion of utility edges: Algorithm 1 of Chen et al. (2021).

The recursion is run level by level, so that the number of live branches can be capped.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from planner.model.arrays import Array
from planner.model.query import Settings
from planner.search.core.clock import Clock, value_at
from planner.search.core.jit import as_int, kernel
from planner.search.core.paths import Graph, Scratch
from planner.search.core.region import WORKERS, Mapper, Region
from planner.search.core.rng import scramble
from planner.search.two_td.rules import RULE_COUNT, UNKNOWN, pick, rule_mask

GREW, LEAF, CUT = range(3)
MOST_CHILDREN = 2 * RULE_COUNT
# Each pick costs a path search, so the more edges are in reach, the fewer branches stay alive.
CAPS = ((12_000, 12), (50_000, 8), (math.inf, 4))
FAMILY_TURN = 0.5  # a family's best is kept after each rule's first pick, and before its second

BRANCH = np.dtype(
    [
        ("parent", "i4"),
        ("depth", "i4"),
        ("edge", "i4"),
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

    def for_area(self, region: Region) -> Tree:
        """With the area's edge indices, and times counted from the departure."""
        branches = self.branches.copy()
        branches["edge"] = np.append(region.edges, [-1, -1])[branches["edge"]]
        branches["enter"] -= region.clock.depart
        branches["leave"] -= region.clock.depart
        return replace(self, branches=branches)


@kernel
def _grow(
    branches: Array,
    count: int,
    parent: int,
    rules: int,
    candidates: Array,
    graph: Graph,
    clock: Clock,
    rest: Array,
    everywhere: Array,
    head_xy: Array,
    taken: Array,
    scratch: Scratch,
) -> int:
    """Append one branch's children, and return the new number of branches."""
    branch, first_child = branches[parent], count
    for street in range(len(taken)):
        taken[street] = False
    ancestor = parent
    while ancestor > 0:
        taken[clock.roads[branches[ancestor]["edge"]]["street"]] = True
        ancestor = branches[ancestor]["parent"]
    for index in range(len(candidates)):
        candidates[index]["enter"] = np.inf if taken[candidates[index]["street"]] else UNKNOWN

    for rule in range(RULE_COUNT):
        picked = as_int(-1)
        for attempt in range(2 * (rules >> rule & 1)):
            picked = pick(rule, branch, picked, candidates, graph, clock, rest, everywhere, scratch)
            if picked < 0:
                break
            edge, enter = candidates[picked]["edge"], candidates[picked]["enter"]
            slot = first_child
            while slot < count and branches[slot]["edge"] != edge:
                slot += 1
            child = branches[slot]
            if slot == count:
                count += 1
                child["parent"], child["depth"], child["edge"] = parent, branch["depth"] + 1, edge
                child["enter"], child["leave"] = enter, enter + graph.cost[edge]
                child["utility"] = branch["utility"] + value_at(clock, edge, enter)
                child["x"], child["y"] = head_xy[edge, 0], head_xy[edge, 1]
                child["seed"], child["family"] = scramble(~branch["seed"], edge), branch["family"]
                child["critical"], child["fate"] = enter > candidates[picked]["critical"], CUT
            child["rules"] |= 1 << rule
            child["second"] |= attempt << rule
            if not child["critical"]:
                break
    branch["fate"] = GREW if count > first_child else LEAF
    return count


def new_tree(region: Region, edge: int, leave: float, seed: int, room: int) -> Array:
    """A tree's root, followed by room for more branches."""
    branches = np.zeros(1 + room, BRANCH)
    branches[0] = (-1, 0, edge, 0, 0, False, LEAF, leave, leave, 0, *region.head_xy[edge], seed, 0)
    return branches


class Expander:
    """One thread's means of growing branches over a list of candidates."""

    def __init__(self, region: Region, candidates: Array, scratch: Scratch) -> None:
        self.region, self.candidates, self.scratch = region, candidates, scratch
        self.everywhere = np.ones(region.size, bool)
        self.taken = np.zeros(len(region.streets), bool)

    def grow(self, branches: Array, parent: int, rules: int, at: int) -> int:
        """Let each rule in the mask pick. The new branches go from `at` to the index returned."""
        region = self.region
        return _grow(
            branches, at, parent, rules, self.candidates, region.graph, region.clock,
            region.rest, self.everywhere, region.head_xy, self.taken, self.scratch,
        )  # fmt: skip


def encode(
    region: Region,
    candidates: Array,
    settings: Settings,
    run_all: Mapper,
    hurry: Callable[[], bool],
) -> Tree:
    rules = rule_mask(settings.rules)
    cap = settings.branches or next(cap for edges, cap in CAPS if region.size < edges)
    expanders = [
        Expander(region, candidates.copy(), Scratch.over(region.graph.ahead))
        for _ in range(WORKERS)
    ]
    branches = new_tree(region, region.start, region.clock.depart, settings.seed, 0)
    live, count, unfinished = [0], 1, []

    def grow_share(worker: int) -> None:
        for turn in range(worker, len(live), len(expanders)):
            if hurry():
                unfinished.append(live[turn])
            else:
                expanders[worker].grow(branches, live[turn], rules, count + turn * MOST_CHILDREN)

    while live:
        room = len(live) * MOST_CHILDREN
        if count + room > len(branches):
            branches = np.concatenate([branches, np.zeros(count + room, BRANCH)])
        list(run_all(grow_share, range(len(expanders))))
        level = branches[count : count + room]
        born = level[level["rules"] > 0]
        children = level[: len(born)]
        children[:], level[len(born) :] = born, 0
        live = [count + child for child in _survivors(children, cap, region.clock.depart)]
        count += len(children)
    branches["fate"][unfinished] = LEAF
    return Tree(branches[:count], hurried=bool(unfinished))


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
