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
from planner.search.core.paths import Graph, Scratch, by_average, find_path, lower_bound, sweep
from planner.search.core.region import Region
from planner.search.core.rng import fraction, scramble
from planner.search.two_td.genes import Genes
from planner.search.two_td.timetable import Timetable

RULE_COUNT = len(RULES)
UNKNOWN = -1.0
# After this many picks prove out of reach, timing every edge at once is the cheaper way.
MISSES_BEFORE_SWEEP = 3
# Where paths weigh comfort a sweep gives only bounds, and after this many its times must do.
MOST_MISSES = 8

NEAREST, HIGHEST, AT_RANDOM = range(3)


class Priority(NamedTuple):
    """How a rule orders the candidates."""

    order: int
    figure: Callable[[Schedules], Array] | None = None  # for HIGHEST: one for each schedule
    label: str = ""  # of that figure


PRIORITIES = {
    "number": Priority(NEAREST),
    "value": Priority(HIGHEST, Schedules.day_mean, "day's mean"),
    "change": Priority(HIGHEST, Schedules.change_ratio, "ratio"),
    "random": Priority(AT_RANDOM),
}
ORDERS = tuple(PRIORITIES[rule].order for rule in RULES)

CANDIDATE = np.dtype(
    [
        ("gene", "i4"),
        ("entry", "i4"),
        ("exit", "i4"),
        ("place", "i4"),
        ("seconds", "f8"),
        ("worth", "f8"),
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


def list_candidates(region: Region, genes: Genes, timetable: Timetable) -> Array:
    candidates = records(
        CANDIDATE,
        gene=np.arange(len(genes.place)),
        entry=genes.entry,
        exit=genes.exit,
        place=genes.place,
        seconds=genes.total(region.graph.seconds),
        worth=genes.worth,
        x=region.tail_xy[genes.entry, 0],
        y=region.tail_xy[genes.entry, 1],
        critical=region.clock.depart + timetable.critical,
        latest=region.clock.depart + timetable.latest,
    )
    for column, rule in enumerate(RULES):
        if (figure := PRIORITIES[rule].figure) and len(candidates):
            candidates["figures"][:, column] = figure(genes.schedules)[genes.schedule]
    return candidates


class Expansion(NamedTuple):
    """What one thread needs in order to pick genes."""

    candidates: Array
    graph: Graph
    clock: Clock
    rest: Array
    head_xy: Array
    by_time: bool  # paths weigh nothing but time, so landmarks and sweeps give their times
    everywhere: Array
    taken: Array  # by place
    scratch: Scratch


@inline
def rank(rule: int, candidate: Any, branch: Any) -> float:
    """Lower is better."""
    order = ORDERS[rule]
    if order == NEAREST:
        return (candidate["x"] - branch["x"]) ** 2 + (candidate["y"] - branch["y"]) ** 2
    if order == HIGHEST:
        return -candidate["figures"][rule]
    if order == AT_RANDOM:
        # Seeded by the branch, so that the pick does not depend on the order in which they grow.
        return fraction(scramble(branch["seed"], candidate["entry"]))
    return np.inf  # an unknown order picks nothing


@inner
def pick(rule: int, branch: Any, skip: int, expansion: Expansion) -> int:
    """The rule's favourite among the reachable candidates but `skip`, or -1. The first wins a tie.

    Only a would-be winner is timed; what is learnt stays in `enter` for the other rules.
    """
    candidates, graph, misses = expansion.candidates, expansion.graph, 0
    source, now = as_int(branch["arc"]), branch["leave"]
    while True:
        best = _favourite(rule, branch, skip, expansion)
        if best < 0 or candidates[best]["enter"] != UNKNOWN:
            return best
        entry = as_int(candidates[best]["entry"])
        leave = find_path(
            graph, expansion.clock, source, entry, now, by_average(1.0), expansion.scratch
        )
        if leave - graph.seconds[entry] <= candidates[best]["latest"]:
            candidates[best]["enter"] = leave - graph.seconds[entry]
            return best
        candidates[best]["enter"], misses = np.inf, misses + 1
        if misses in (MISSES_BEFORE_SWEEP, MOST_MISSES):
            _time_all(source, now, expansion.by_time or misses == MOST_MISSES, expansion)


@inline
def _favourite(rule: int, branch: Any, skip: int, expansion: Expansion) -> int:
    """The best candidate that is not known to be out of reach, nor shown so by the landmarks."""
    graph, roads, best, best_rank = expansion.graph, expansion.clock.roads, -1, np.inf
    for index in range(len(expansion.candidates)):
        candidate = expansion.candidates[index]
        if candidate["enter"] == np.inf or index == skip:
            continue
        its_rank = rank(rule, candidate, branch)
        if its_rank < best_rank:
            soonest, entry = branch["leave"], candidate["entry"]
            if expansion.by_time:
                soonest += 0.9999 * lower_bound(graph.landmarks, roads, branch["arc"], entry)
                soonest -= graph.seconds[entry]
            if soonest > candidate["latest"] + 0.1:  # the margins allow for rounding to ticks
                candidate["enter"] = np.inf
            else:
                best, best_rank = index, its_rank
    return best


@inner
def _time_all(source: int, now: float, adopts_times: bool, expansion: Expansion) -> None:
    """Rule out the candidates that even the fastest path reaches too late."""
    graph, scratch, limit = expansion.graph, expansion.scratch, expansion.clock.deadline - now
    no_quota = as_int(-1)
    sweep(
        graph.ahead,
        graph.seconds,
        source,
        expansion.rest,
        limit,
        expansion.everywhere,
        no_quota,
        scratch,
    )
    for index in range(len(expansion.candidates)):
        candidate = expansion.candidates[index]
        if candidate["enter"] == UNKNOWN:
            label = scratch.labels[candidate["entry"]]
            if label["visit"] != scratch.visit[0] or now + label["time"] > candidate["latest"]:
                candidate["enter"] = np.inf
            elif adopts_times:
                candidate["enter"] = now + label["time"]
