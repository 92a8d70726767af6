"""The greedy baseline, in the manner of Scenic Route Now: from the fastest route, keep inserting
the edge with the best utility per added time."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from planner.search.core.chromosome import Chromosome
from planner.search.genetic.local_search import MOST_WAYPOINTS, LocalSearch
from planner.search.genetic.recreate import Prices, fill
from planner.search.genetic.tour import OPEN, ROUND, adopt, travel

HARD_BUDGET = Prices(0.0, 1e30)
FOR_EVER = np.iinfo(np.int64).max
FAR_TRIES = 12


def insert_greedily(
    search: LocalSearch, fastest: Chromosome, hurry: Callable[[], bool]
) -> Chromosome:
    space, workspace, trial, current = search.space, search.workspace, search.trial, search.current
    kept = search.load(np.empty(0, np.int64))
    utility, arrival, steps = travel(space, workspace.trace, trial, kept)
    if arrival > space.clock.deadline:
        return fastest
    count, tries = adopt(space, workspace, trial, steps, current), FAR_TRIES
    search.best[:kept] = trial[:kept]
    while not hurry() and count < MOST_WAYPOINTS and tries:
        workspace.counters[ROUND] += 1
        trial[:count] = current[:count]
        trial["choice"][:count] = OPEN
        trial_count, added = fill(space, workspace, trial, count, HARD_BUDGET, 0.0, 1)
        is_far = added < 0
        if is_far and (added := _insert_far(search, count)) < 0:
            break
        trial_count += is_far
        gained, arrival, steps = travel(space, workspace.trace, trial, trial_count)
        if gained > utility and arrival <= space.clock.deadline:
            utility, count = gained, adopt(space, workspace, trial, steps, current)
            search.best[:trial_count], kept = trial[:trial_count], trial_count
        else:
            workspace.held[space.clock.roads["street"][added]] = FOR_EVER
            tries -= is_far
    workspace.held[:] = 0
    found = search.settle(search.best, kept)
    return found if found and found.merit > fastest.merit else fastest


def _insert_far(search: LocalSearch, count: int) -> int:
    """When no listed detour fits, try the gene with the most value for its distance."""
    region, trial, workspace = search.region, search.trial, search.workspace
    free = search.genes[
        workspace.held[region.clock.roads["street"][search.genes]] < workspace.counters[ROUND]
    ]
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
