"""The greedy baseline, in the manner of Scenic Route Now: from the fastest route, keep inserting
the arc with the best utility per added time."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from planner.model.arrays import as_complex
from planner.search.core.chromosome import Chromosome
from planner.search.genetic.local_search import MOST_WAYPOINTS, LocalSearch
from planner.search.genetic.recreate import Prices, fill
from planner.search.genetic.tour import ROUND, UNDECIDED, adopt, travel

HARD_BUDGET = Prices(0.0, 1e30)
FOR_EVER = np.iinfo(np.int64).max
FAR_TRIES = 12
MOST_COMPARED = 16  # waypoints, in judging how far a gene is from the route


def insert_greedily(
    search: LocalSearch, direct: Chromosome, hurry: Callable[[], bool]
) -> Chromosome:
    space, workspace, trial, current = search.space, search.workspace, search.trial, search.current
    kept = search.load(direct.arcs)
    score, arrival, steps = travel(space, workspace.trace, trial, kept)
    if arrival > space.clock.deadline:
        return direct
    count, tries = adopt(space, workspace, trial, steps, current), FAR_TRIES
    search.best[:kept] = trial[:kept]
    while not hurry() and count < MOST_WAYPOINTS and tries:
        workspace.counters[ROUND] += 1
        trial[:count] = current[:count]
        trial["choice"][:count] = UNDECIDED
        trial_count, added = fill(space, workspace, trial, count, HARD_BUDGET, 0.0, 1)
        is_far = added < 0
        if is_far and (added := _insert_far(search, count)) < 0:
            break
        trial_count += is_far
        gained, arrival, steps = travel(space, workspace.trace, trial, trial_count)
        if gained > score and arrival <= space.clock.deadline:
            score, count = gained, adopt(space, workspace, trial, steps, current)
            search.best[:trial_count], kept = trial[:trial_count], trial_count
        else:
            workspace.held[space.clock.roads["place"][added]] = FOR_EVER
            tries -= is_far
    workspace.held[:] = 0
    found = search.settle(search.best, kept)
    return found if found and found.merit > direct.merit else direct


def _insert_far(search: LocalSearch, count: int) -> int:
    """When no listed detour fits, try the gene with the most value for its distance."""
    region, trial, workspace = search.region, search.trial, search.workspace
    free = search.genes[
        workspace.held[region.clock.roads["place"][search.genes]] < workspace.counters[ROUND]
    ]
    if not len(free):
        return -1
    passed = as_complex(region.head_xy[trial["arc"][:count]])
    spots = as_complex(region.tail_xy[free])
    landmarks = passed[:: 1 + count // MOST_COMPARED]
    apart = np.abs(spots[:, None] - landmarks).min(axis=1)
    choice = int(np.argmax(region.peak[free] / (apart + 1)))
    reach = np.abs(passed - spots[choice])
    added = reach[:-1] + reach[1:] - np.abs(np.diff(passed))
    legs, leg = (region.clock.roads["leg"][arcs] for arcs in (trial["arc"][:count], free[choice]))
    gap = int(np.argmin(np.where((legs[:-1] <= leg) & (leg <= legs[1:]), added, np.inf)))
    trial[gap + 2 : count + 1] = trial[gap + 1 : count].copy()
    trial["arc"][gap + 1], trial["onward"][gap + 1] = free[choice], -1
    return int(free[choice])
