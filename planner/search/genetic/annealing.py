"""Local search: ruin and recreate, accepted by simulated annealing after a true replay."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array
from planner.search.core.control import Flags
from planner.search.core.jit import inline, is_halted, kernel
from planner.search.core.rng import uniform
from planner.search.genetic.links import SearchSpace
from planner.search.genetic.moves import MoveParams, perturb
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


class AnnealingParams(NamedTuple):
    moves: MoveParams = MoveParams()
    steps: int = 500
    temperature: float = 1.0
    cooling: float = 0.62  # the last step's temperature over the first's
    # The search is given up if its best falls short of this score after this share of the steps.
    promising: float = -np.inf
    trial_share: float = 0.35
    prices: Prices = Prices(0.0, 0.0)
    circle_cost: float = 0.0
    most_noise: float = 0.5  # by which the values of detours are blurred, either way
    most_inserted: int = 1_000_000  # detours, after each move
    # At each step, time gets dearer by this factor if the tour is late, and cheaper if it is early.
    price_drift: float = 1.008
    least_price_factor: float = 0.3
    # A trial is replayed if its estimate falls short by less than this many temperatures.
    estimate_margin: float = 0.9
    few_waypoints: int = 14  # so short a tour is always replayed


@inline
def _same(one: Array, count: int, other: Array, other_count: int) -> bool:
    index = 0
    while index < count == other_count and one[index]["arc"] == other[index]["arc"]:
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
    params: AnnealingParams,
    halts: Flags,
) -> int:
    """Search from the trial tour. Returns the best tour's waypoints; 0 if none was in budget."""
    current, trial, best = tours
    clock, rng, trial_count, room = space.clock, workspace.rng, count, len(trial) // 2
    merit, late, estimate_error, price_factor = -np.inf, 0.0, 0.0, 1.0
    best_merit, best_late, best_count = -np.inf, 0.0, 0
    temperature, cooling = params.temperature, params.cooling ** (1 / max(params.steps, 1))
    for step in range(params.steps + 1):
        temperature *= cooling
        if late > 0:
            price_factor *= params.price_drift
        else:
            price_factor = max(price_factor / params.price_drift, params.least_price_factor)
        prices = Prices(params.prices.spare * price_factor, params.prices.overtime * price_factor)
        threshold = merit - time_cost(prices, late) + temperature * math.log(1 - uniform(rng))
        if step > 0:
            if is_halted(halts) or merit == -np.inf:
                break
            if step > params.trial_share * params.steps and best_merit < params.promising:
                break
            workspace.counters[ROUND] += 1
            copy_tour(current, trial, count)
            trial_count = perturb(space, workspace, trial, count, genes, params.moves)
            noise = params.most_noise * uniform(rng)
            most = min(room - trial_count, params.most_inserted)
            if uniform(rng) < params.moves.wander_share:
                most = 0  # a detour would spoil the timing of a wander
            trial_count, _ = fill(space, workspace, trial, trial_count, prices, noise, most)
            if trial_count > room or _same(current, count, trial, trial_count):
                continue
            estimated, arrival = estimate(space, trial, trial_count)
            estimated += estimate_error + params.estimate_margin * temperature
            may_be_best = arrival <= clock.deadline and estimated >= best_merit
            may_pass = estimated - time_cost(prices, arrival - clock.deadline) >= threshold
            if trial_count > params.few_waypoints and not may_be_best and not may_pass:
                continue
        score, arrival, steps = travel(space, workspace.trace, trial, trial_count)
        if arrival == np.inf:
            continue
        trial_merit, trial_late = score, arrival - clock.deadline
        if params.circle_cost > 0:
            trial_merit -= params.circle_cost * count_tiny_circles(clock.roads, workspace, steps)
        if _beats(trial_merit, trial_late, best_merit, best_late):
            copy_tour(trial, best, trial_count)
            best_merit, best_late, best_count = trial_merit, trial_late, trial_count
        if trial_merit - time_cost(prices, trial_late) >= threshold:
            merit, late = trial_merit, trial_late
            count = adopt(space, workspace, trial, steps, current)
            estimate_error = score - estimate(space, current, count)[0]
    return best_count
