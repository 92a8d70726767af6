"""What each hop takes and earns, and what it loses where the tour has been before."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array
from planner.search.core.clock import Clock, discomfort, leave_time, pass_value
from planner.search.core.jit import as_int, inline, kernel
from planner.search.genetic.beam.paths import Paths
from planner.search.genetic.links import SearchSpace
from planner.search.genetic.tour import Workspace, count_tiny_circles

# A place or a spot that a hop passes, and what the hop loses if that bit is already set.
MARK = np.dtype([("bit", "i4"), ("loss", "f4")])
SPOT_STRIDE = 2  # one spot in this many stands for them all


class Bits(NamedTuple):
    of_place: Array
    of_spot: Array
    values: Array  # by cover, averaged over the trip
    mark: Array  # by bit: where it was last written among the marks


class Measures(NamedTuple):
    gain: Array  # but for the value of the target's best place
    seconds: Array  # by phase and hop
    first_mark: Array  # by hop, and then the end
    marks: Array


@inline
def _mark(bits: Bits, marks: Array, first: int, count: int, bit: int) -> int:
    """Give the hop a mark for this bit, unless it has one. Returns where its marks end."""
    at = bits.mark[bit]
    if first <= at < count and marks[at]["bit"] == bit:
        return count
    marks[count]["bit"], marks[count]["loss"], bits.mark[bit] = bit, 0, count
    return count + 1


@inline
def _mark_places(clock: Clock, bits: Bits, arc: int, marks: Array, first: int, count: int) -> int:
    for slot in range(clock.roads[arc]["first_cover"], clock.roads[arc]["stop_cover"]):
        bit = bits.of_place[clock.covers[slot]["place"]]
        count = _mark(bits, marks, first, count, bit)
        mark = marks[bits.mark[bit]]
        mark["loss"] = max(mark["loss"], bits.values[slot])
    return count


@inline
def _mark_spots(clock: Clock, bits: Bits, arc: int, marks: Array, first: int, count: int) -> int:
    for slot in range(clock.roads[arc]["first_spot"], clock.roads[arc]["stop_spot"]):
        spot = clock.spots[slot]
        if spot["spot"] % SPOT_STRIDE == 0:
            bit = bits.of_spot[spot["spot"]]
            count = _mark(bits, marks, first, count, bit)
            marks[bits.mark[bit]]["loss"] += SPOT_STRIDE * spot["cost"]
    return count


@inline
def _mark_path(
    clock: Clock, bits: Bits, path: Array, steps: int, marks: Array, first: int
) -> tuple[int, float]:
    """Returns where the marks end, and the places' value."""
    # The source's marks belong to the hop before. They go first, to be dropped afterwards.
    count = _mark_places(clock, bits, path[0], marks, first, first)
    count = _mark_spots(clock, bits, path[0], marks, first, count)
    if clock.roads[path[steps - 1]]["place"] >= 0:
        bit = bits.of_place[clock.roads[path[steps - 1]]["place"]]
        count = _mark(bits, marks, first, count, bit)
    own, value = count, 0.0
    for step in range(1, steps):
        count = _mark_places(clock, bits, path[step], marks, first, count)
    for at in range(own, count):
        value += marks[at]["loss"]
    for step in range(1, steps):
        count = _mark_spots(clock, bits, path[step], marks, first, count)
    for at in range(own, count):
        marks[first + at - own] = marks[at]
    return first + count - own, value


@kernel
def measure_hops(
    clock: Clock,
    workspace: Workspace,
    found: Paths,
    bits: Bits,
    circle_cost: float,
    measures: Measures,
) -> None:
    trace, path, phases = workspace.trace, workspace.trace.path, len(measures.seconds)
    for index in range(len(found.paths)):
        hop = found.paths[index]
        steps = as_int(hop["stop"] - hop["first"] + 2)
        path[0], path[steps - 1], path[steps] = hop["source"], hop["target"], hop["target"]
        for step in range(1, steps - 1):
            path[step] = found.steps[hop["first"] + step - 1]
        measures.first_mark[index + 1], gain = _mark_path(
            clock, bits, path, steps, measures.marks, measures.first_mark[index]
        )
        if clock.has_costs:  # those along the source belong to the hop before
            gain -= discomfort(clock, trace, steps) - discomfort(clock, trace, as_int(1))
        if circle_cost > 0:  # one more step, since a path's last is not looked at
            gain -= circle_cost * count_tiny_circles(clock.roads, workspace, steps + 1)
        measures.gain[index] = gain
        for phase in range(phases):
            time = depart = clock.depart + (phase + 0.5) / phases * (clock.deadline - clock.depart)
            for step in range(1, steps):
                time = leave_time(clock, path[step], time) if time < np.inf else time
            measures.seconds[phase, index] = time - depart


@kernel
def tabulate_values(space: SearchSpace, arcs: Array, values: Array) -> None:
    """What each arc's best place is worth, on leaving the arc at evenly spaced times."""
    clock = space.clock
    phase_seconds = (clock.deadline - clock.depart) / (len(values) - 1)
    for phase in range(len(values)):
        for vertex in range(len(arcs)):
            road = clock.roads[arcs[vertex]]
            time = clock.depart + phase * phase_seconds - space.graph.seconds[arcs[vertex]]
            is_valued = road["place"] >= 0
            values[phase, vertex] = pass_value(clock, road["first_cover"], time) if is_valued else 0
