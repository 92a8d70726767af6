"""Local search: ruin and recreate, accepted by simulated annealing after a true replay."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array
from planner.search.chance import uniform
from planner.search.jit import inline, kernel
from planner.search.links import Ground
from planner.search.moves import disturb
from planner.search.recreate import Prices, fill, time_cost
from planner.search.tour import ROUND, Desk, adopt, copy_stops, count_tiny_circles, estimate, travel

MOST_NOISE = 0.5
# At each step, time gets dearer by this factor if the tour is late, and cheaper if it is early.
PRICE_DRIFT = 1.008
LEAST_MARKUP = 0.3
# A trial is replayed if its estimate falls short by less than this many temperatures.
BENEFIT_OF_DOUBT = 0.5
FEW_STOPS = 14  # so short a tour is always replayed


class Annealing(NamedTuple):
    steps: int
    temperature: float
    prices: Prices
    circle_cost: float
    far: float  # the share of steps that try a gene anywhere
    wander: float  # the share of steps that add a stop of no value


@inline
def _same(one: Array, count: int, other: Array, other_count: int) -> bool:
    index = 0
    while index < count == other_count and one[index]["edge"] == other[index]["edge"]:
        index += 1
    return index == count


@inline
def _beats(merit: float, late: float, best_merit: float, best_late: float) -> bool:
    margin = 1e-12 * abs(merit)
    is_quicker_tie = merit >= best_merit - margin and late < best_late
    return late <= 0 and (merit > best_merit + margin or is_quicker_tie)


@kernel
def anneal(
    ground: Ground,
    desk: Desk,
    tours: tuple[Array, Array, Array],
    count: int,
    genes: Array,
    plan: Annealing,
    halts: tuple[Array, Array],
) -> int:
    """Search from the trial tour. Returns the best tour's stops; 0 if none was in budget."""
    current, trial, best = tours
    clock, cost, trial_count, room = ground.clock, ground.graph.cost, count, len(trial) // 2
    merit, late, unseen, markup = -np.inf, 0.0, 0.0, 1.0
    best_merit, best_late, best_count = -np.inf, 0.0, 0
    for step in range(plan.steps + 1):
        markup = markup * PRICE_DRIFT if late > 0 else max(markup / PRICE_DRIFT, LEAST_MARKUP)
        prices = Prices(plan.prices.spare * markup, plan.prices.overtime * markup)
        bar = (
            merit - time_cost(prices, late) + plan.temperature * math.log(1 - uniform(desk.chance))
        )
        if step > 0:
            if halts[0][0] or halts[1][0] or merit == -np.inf:
                break
            desk.counters[ROUND] += 1
            copy_stops(current, trial, count)
            trial_count = disturb(ground, desk, trial, count, genes, plan.far, plan.wander)
            noise = MOST_NOISE * uniform(desk.chance)
            # Some trials go unfilled, because a detour would spoil the timing of a wander.
            most = (room - trial_count) * (uniform(desk.chance) >= plan.wander)
            trial_count, _ = fill(ground, desk, trial, trial_count, prices, noise, most)
            if trial_count > room or _same(current, count, trial, trial_count):
                continue
            hope, arrival = estimate(clock, cost, trial, trial_count)
            hope += unseen + BENEFIT_OF_DOUBT * plan.temperature
            may_be_best = arrival <= clock.deadline and hope >= best_merit
            may_pass = hope - time_cost(prices, arrival - clock.deadline) >= bar
            if trial_count > FEW_STOPS and not may_be_best and not may_pass:
                continue
        utility, arrival, steps = travel(ground, desk.trace, trial, trial_count)
        if arrival == np.inf:
            continue
        trial_merit, trial_late = utility, arrival - clock.deadline
        if plan.circle_cost > 0:
            trial_merit -= plan.circle_cost * count_tiny_circles(clock.roads, desk, steps)
        if _beats(trial_merit, trial_late, best_merit, best_late):
            copy_stops(trial, best, trial_count)
            best_merit, best_late, best_count = trial_merit, trial_late, trial_count
        if trial_merit - time_cost(prices, trial_late) >= bar:
            merit, late, count = trial_merit, trial_late, adopt(ground, desk, trial, steps, current)
            unseen = utility - estimate(clock, cost, current, count)[0]
    return best_count
