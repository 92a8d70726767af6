"""The edge timetable: when each utility edge can be entered (step 1 of the 2TD method)."""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Array
from planner.search.core.paths import Scratch, sweep_all
from planner.search.core.region import Region


@dataclass(frozen=True, eq=False)
class Timetable:
    """Times count from the departure. Before `critical` an edge is reachable, then critical, and
    after `latest` unreachable."""

    edges: Array  # the area's indices
    earliest: Array
    critical: Array
    latest: Array


def make_timetable(region: Region) -> Timetable:
    listed = np.flatnonzero(region.clock.roads["street"] >= 0)
    budget, behind = region.clock.deadline - region.clock.depart, region.graph.behind
    slow_rest = region.rest
    if region.speeds_vary:
        slow = region.slowest
        slow_rest = slow + sweep_all(behind, slow, region.end, slow, np.inf, Scratch.over(behind))
    return Timetable(
        region.edges[listed],
        region.earliest[listed],
        budget - slow_rest[listed],
        budget - region.rest[listed],
    )
