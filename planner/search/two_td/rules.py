"""The heuristic rules, each of which picks one edge that is still reachable."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from planner.model.arrays import Array, records
from planner.model.choices import RULES
from planner.model.schedule import Schedules
from planner.search.core.clock import Clock
from planner.search.core.jit import as_int, inline, inner
from planner.search.core.paths import BY_AVERAGE, Graph, Scratch, find_path, lower_bound, sweep
from planner.search.core.region import Region
from planner.search.core.rng import fraction, scramble
from planner.search.two_td.timetable import Timetable

RULE_COUNT = len(RULES)
UNKNOWN = -1.0
# After this many picks prove out of reach, timing every edge at once is the cheaper way.
MISSES_BEFORE_SWEEP = 3

NEAREST, HIGHEST, AT_RANDOM = range(3)


class Priority(NamedTuple):
    """How a rule orders the candidates."""

    order: int
    figure: Callable[[Schedules], Array] | None = None  # for HIGHEST: one for each schedule


PRIORITIES = {
    "number": Priority(NEAREST),
    "value": Priority(HIGHEST, Schedules.day_mean),
    "change": Priority(HIGHEST, Schedules.change_ratio),
    "random": Priority(AT_RANDOM),
}
ORDERS = tuple(PRIORITIES[rule].order for rule in RULES)

CANDIDATE = np.dtype(
    [
        ("edge", "i4"),
        ("street", "i4"),
        ("x", "f8"),
        ("y", "f8"),
        ("figures", "f8", RULE_COUNT),
        ("critical", "f8"),
        ("latest", "f8"),
        ("enter", "f8"),  # for the branch at hand: UNKNOWN, a time, or infinite if ruled out
    ]
)


def rule_mask(rules: tuple[str, ...]) -> int:
    return sum(1 << bit for bit, rule in enumerate(RULES) if rule in rules)


def list_candidates(region: Region, timetable: Timetable, values: Schedules) -> Array:
    edges = np.flatnonzero(region.clock.roads["street"] >= 0)
    street, schedules = region.clock.roads["street"][edges], values.take(region.streets)
    candidates = records(
        CANDIDATE,
        edge=edges,
        street=street,
        x=region.tail_xy[edges, 0],
        y=region.tail_xy[edges, 1],
        critical=region.clock.depart + timetable.critical,
        latest=region.clock.depart + timetable.latest,
    )
    for column, rule in enumerate(RULES):
        if figure := PRIORITIES[rule].figure:
            candidates["figures"][:, column] = figure(schedules)[street]
    return candidates


@inline
def _rank(rule: int, candidate: Any, branch: Any) -> float:
    """Lower is better."""
    order = ORDERS[rule]
    if order == NEAREST:
        return (candidate["x"] - branch["x"]) ** 2 + (candidate["y"] - branch["y"]) ** 2
    if order == HIGHEST:
        return -candidate["figures"][rule]
    if order == AT_RANDOM:
        # Seeded by the branch, so that the pick does not depend on the order in which they grow.
        return fraction(scramble(branch["seed"], candidate["edge"]))
    return np.inf  # an unknown order picks nothing


@inner
def pick(
    rule: int,
    branch: Any,
    skip: int,
    candidates: Array,
    graph: Graph,
    clock: Clock,
    rest: Array,
    everywhere: Array,
    scratch: Scratch,
) -> int:
    """The rule's favourite among the reachable candidates but `skip`, or -1. The first wins a tie.

    Only a would-be winner is timed; what is learnt stays in `enter` for the other rules.
    """
    source, now, misses = as_int(branch["edge"]), branch["leave"], 0
    while True:
        best, best_rank = -1, np.inf
        for index in range(len(candidates)):
            candidate = candidates[index]
            if candidate["enter"] == np.inf or index == skip:
                continue
            rank = _rank(rule, candidate, branch)
            if rank < best_rank:
                edge = candidate["edge"]
                soonest = now + 0.9999 * lower_bound(graph.landmarks, source, edge)
                if soonest - graph.cost[edge] > candidate["latest"] + 0.1:
                    candidate["enter"] = np.inf
                else:
                    best, best_rank = index, rank
        if best < 0 or candidates[best]["enter"] != UNKNOWN:
            return best
        if misses < MISSES_BEFORE_SWEEP:
            edge = as_int(candidates[best]["edge"])
            leave = find_path(graph, clock, source, edge, now, BY_AVERAGE, 1.0, scratch)
            if leave - graph.cost[edge] <= candidates[best]["latest"]:
                candidates[best]["enter"] = leave - graph.cost[edge]
                return best
            candidates[best]["enter"] = np.inf
            misses += 1
            continue
        limit, no_quota = clock.deadline - now, as_int(-1)
        sweep(graph.ahead, graph.cost, source, rest, limit, everywhere, no_quota, scratch)
        for index in range(len(candidates)):
            candidate = candidates[index]
            if candidate["enter"] == UNKNOWN:
                label = scratch.labels[candidate["edge"]]
                in_time = now + label["time"] <= candidate["latest"]
                reached = label["visit"] == scratch.visit[0] and in_time
                candidate["enter"] = now + label["time"] if reached else np.inf
