"""Filling a tour with detours, by value at the estimated time of arrival over added time."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from planner.model.arrays import Array
from planner.search.core.clock import value_at
from planner.search.core.jit import inline, kernel
from planner.search.core.rng import uniform
from planner.search.genetic.links import SearchSpace, added_time
from planner.search.genetic.tour import OPEN, ROUND, SHUT, Workspace, insert_after, relink


class Prices(NamedTuple):
    """What a second is worth in utility. A soft budget lets time move between far-apart parts of a
    route in two local steps, where a hard one would need both at once."""

    spare: float
    overtime: float


@inline
def time_cost(prices: Prices, late: float) -> float:
    return late * (prices.overtime if late > 0 else prices.spare)


@inline
def _choose(
    space: SearchSpace,
    workspace: Workspace,
    stop: Any,
    now: float,
    late: float,
    prices: Prices,
    noise: float,
) -> None:
    """Note in the stop the best detour from its link that is worth its time."""
    link, clock = space.links.links[stop["link"]], space.clock
    stop["choice"], stop["rate"] = SHUT, 0.0
    for slot in range(link["first_detour"], link["stop_detour"]):
        detour = space.links.detours[slot]
        if detour["rate"] * (1 + noise) <= stop["rate"]:
            break
        if workspace.held[clock.roads[detour["edge"]]["street"]] >= workspace.counters[ROUND]:
            continue
        gain = value_at(clock, detour["edge"], now + detour["lead"])
        gain *= 1 + noise * (2 * uniform(workspace.rng) - 1)
        rate = gain / added_time(clock, detour["extra"])
        cost = time_cost(prices, late + detour["extra"]) - time_cost(prices, late)
        if rate > stop["rate"] and gain > cost:
            stop["choice"], stop["rate"], stop["gain"] = slot, rate, gain


@kernel
def fill(
    space: SearchSpace,
    workspace: Workspace,
    tour: Array,
    count: int,
    prices: Prices,
    noise: float,
    most: int,
) -> tuple[int, int]:
    """Insert up to `most` detours at the open links. Returns the new count and the last edge added.

    Streets marked as held in this round, or a later one, are left out.
    """
    clock, round_number, added = space.clock, workspace.counters[ROUND], -1
    for index in range(1, count - 1):
        street = clock.roads[tour[index]["edge"]]["street"]
        if street >= 0:
            workspace.held[street] = max(workspace.held[street], round_number)
    while True:
        late = clock.depart + relink(space, tour, count) - clock.deadline
        if most <= 0 or late == np.inf:
            break
        now, best, best_rate = clock.depart, -1, 0.0
        for index in range(count - 1):
            stop = tour[index]
            if stop["choice"] >= 0:
                detour = space.links.detours[stop["choice"]]
                cost = time_cost(prices, late + detour["extra"]) - time_cost(prices, late)
                is_held = workspace.held[clock.roads[detour["edge"]]["street"]] >= round_number
                if is_held or stop["gain"] <= cost:
                    stop["choice"] = OPEN
            if stop["choice"] == OPEN:
                _choose(space, workspace, stop, now, late, prices, noise)
            if stop["choice"] >= 0 and stop["rate"] > best_rate:
                best, best_rate = index, stop["rate"]
            now += stop["seconds"]
        if best < 0:
            break
        added = space.links.detours[tour[best]["choice"]]["edge"]
        workspace.held[clock.roads[added]["street"]] = round_number
        count, most = insert_after(tour, count, best, added), most - 1
    return count, added
