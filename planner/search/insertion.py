"""The greedy baseline, in the manner of Scenic Route Now: from the fastest route, keep inserting
the edge with the best utility per added time."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from planner.search.chromosome import Chromosome
from planner.search.lane import MOST_STOPS, Lane
from planner.search.recreate import Prices, fill
from planner.search.tour import OPEN, ROUND, adopt, travel

HARD_BUDGET = Prices(0.0, 1e30)
FOR_EVER = np.iinfo(np.int64).max
FAR_TRIES = 12


def insert_greedily(lane: Lane, fastest: Chromosome, hurry: Callable[[], bool]) -> Chromosome:
    ground, desk, trial, current = lane.ground, lane.desk, lane.trial, lane.current
    kept = lane.load(np.empty(0, np.int64))
    utility, arrival, steps = travel(ground, desk.trace, trial, kept)
    if arrival > ground.clock.deadline:
        return fastest
    count, tries = adopt(ground, desk, trial, steps, current), FAR_TRIES
    lane.best[:kept] = trial[:kept]
    while not hurry() and count < MOST_STOPS and tries:
        desk.counters[ROUND] += 1
        trial[:count] = current[:count]
        trial["choice"][:count] = OPEN
        trial_count, added = fill(ground, desk, trial, count, HARD_BUDGET, 0.0, 1)
        is_far = added < 0
        if is_far and (added := _insert_far(lane, count)) < 0:
            break
        trial_count += is_far
        gained, arrival, steps = travel(ground, desk.trace, trial, trial_count)
        if gained > utility and arrival <= ground.clock.deadline:
            utility, count = gained, adopt(ground, desk, trial, steps, current)
            lane.best[:trial_count], kept = trial[:trial_count], trial_count
        else:
            desk.held[ground.clock.roads["street"][added]] = FOR_EVER
            tries -= is_far
    desk.held[:] = 0
    found = lane.settle(lane.best, kept)
    return found if found and found.merit > fastest.merit else fastest


def _insert_far(lane: Lane, count: int) -> int:
    """When no listed detour fits, try the gene with the most value for its distance."""
    region, trial, desk = lane.region, lane.trial, lane.desk
    free = lane.genes[desk.held[region.clock.roads["street"][lane.genes]] < desk.counters[ROUND]]
    if not len(free):
        return -1
    stops = region.head_xy[trial["edge"][:count]] @ (1, 1j)
    spots = region.tail_xy[free] @ (1, 1j)
    landmarks = stops[:: 1 + count // 16]
    apart = np.abs(spots[:, None] - landmarks).min(axis=1)
    choice = int(np.argmax(region.peak[free] / (apart + 1)))
    reach = np.abs(stops - spots[choice])
    gap = int(np.argmin(reach[:-1] + reach[1:] - np.abs(np.diff(stops))))
    trial[gap + 2 : count + 1] = trial[gap + 1 : count].copy()
    trial["edge"][gap + 1], trial["onward"][gap + 1] = free[choice], -1
    return int(free[choice])
