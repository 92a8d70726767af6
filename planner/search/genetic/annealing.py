"""Local search: ruin and recreate, accepted by simulated annealing after a true replay."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array
from planner.search.core.jit import inline, kernel
from planner.search.core.rng import uniform
from planner.search.genetic.links import SearchSpace
from planner.search.genetic.moves import perturb
from planner.search.genetic.recreate import Prices, fill, time_cost
from planner.search.genetic.tour import (
    ROUND,
    Workspace,
    adopt,
    copy_tour,
    count_tiny_circles,
    estimate,
    travel,
)

MOST_NOISE = 0.5
# At each step, time gets dearer by this factor if the tour is late, and cheaper if it is early.
PRICE_DRIFT = 1.008
LEAST_MARKUP = 0.3
# A trial is replayed if its estimate falls short by less than this many temperatures.
BENEFIT_OF_DOUBT = 0.5
FEW_WAYPOINTS = 14  # so short a tour is always replayed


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
    space: SearchSpace,
    workspace: Workspace,
    tours: tuple[Array, Array, Array],
    count: int,
    genes: Array,
    plan: Annealing,
    halts: tuple[Array, Array],
) -> int:
    """Search from the trial tour. Returns the best tour's stops; 0 if none was in budget."""
    current, trial, best = tours
    clock, cost, trial_count, room = space.clock, space.graph.cost, count, len(trial) // 2
    merit, late, unseen, penalty_factor = -np.inf, 0.0, 0.0, 1.0
    best_merit, best_late, best_count = -np.inf, 0.0, 0
    for step in range(plan.steps + 1):
        penalty_factor = (
            penalty_factor * PRICE_DRIFT
            if late > 0
            else max(penalty_factor / PRICE_DRIFT, LEAST_MARKUP)
        )
        prices = Prices(plan.prices.spare * penalty_factor, plan.prices.overtime * penalty_factor)
        threshold = (
            merit
            - time_cost(prices, late)
            + plan.temperature * math.log(1 - uniform(workspace.rng))
        )
        if step > 0:
            if halts[0][0] or halts[1][0] or merit == -np.inf:
                break
            workspace.counters[ROUND] += 1
            copy_tour(current, trial, count)
            trial_count = perturb(space, workspace, trial, count, genes, plan.far, plan.wander)
            noise = MOST_NOISE * uniform(workspace.rng)
            # Some trials go unfilled, because a detour would spoil the timing of a wander.
            most = (room - trial_count) * (uniform(workspace.rng) >= plan.wander)
            trial_count, _ = fill(space, workspace, trial, trial_count, prices, noise, most)
            if trial_count > room or _same(current, count, trial, trial_count):
                continue
            estimated, arrival = estimate(clock, cost, trial, trial_count)
            estimated += unseen + BENEFIT_OF_DOUBT * plan.temperature
            may_be_best = arrival <= clock.deadline and estimated >= best_merit
            may_pass = estimated - time_cost(prices, arrival - clock.deadline) >= threshold
            if trial_count > FEW_WAYPOINTS and not may_be_best and not may_pass:
                continue
        utility, arrival, steps = travel(space, workspace.trace, trial, trial_count)
        if arrival == np.inf:
            continue
        trial_merit, trial_late = utility, arrival - clock.deadline
        if plan.circle_cost > 0:
            trial_merit -= plan.circle_cost * count_tiny_circles(clock.roads, workspace, steps)
        if _beats(trial_merit, trial_late, best_merit, best_late):
            copy_tour(trial, best, trial_count)
            best_merit, best_late, best_count = trial_merit, trial_late, trial_count
        if trial_merit - time_cost(prices, trial_late) >= threshold:
            merit, late, count = (
                trial_merit,
                trial_late,
                adopt(space, workspace, trial, steps, current),
            )
            unseen = utility - estimate(clock, cost, current, count)[0]
    return best_count
