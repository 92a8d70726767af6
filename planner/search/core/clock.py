"""The true clock and the score: the one implementation of docs/method.md's model."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array, offsets, records
from planner.model.problem import CLOSED, OPEN, RETRACED_AFTER_METRES
from planner.model.schedule import Schedules
from planner.model.times import DAY
from planner.search.core.jit import inline, kernel

NO_BEARING = -1
PIECE = np.dtype([("until", "f8"), ("value", "f8")])
ROAD = np.dtype(
    [
        ("seconds", "f8"),
        ("cost", "f8"),
        ("speed", "i4"),  # its first piece in Clock.speeds
        ("closure", "i4"),  # its first piece in Clock.closures; 0 if it is open throughout
        ("first_cover", "i4"),
        ("stop_cover", "i4"),
        ("first_spot", "i4"),
        ("stop_spot", "i4"),
        ("place", "i4"),  # the best place that it covers, or -1
        ("twin", "i4"),
        ("head", "i4"),  # numbered within the region; -1 unless it ends at a junction
        ("metres", "f4"),
        ("sets_out", "i2"),  # degrees; NO_BEARING unless it leaves a junction
        ("arrives", "i2"),
        ("leg", "i4"),
    ]
)
PASS = np.dtype([("worth", "f8"), ("place", "i4"), ("curve", "i4")])  # curve: its first piece
SPOT = np.dtype([("spot", "i4"), ("along", "f4"), ("cost", "f4")])
BEST_PASS = np.dtype([("value", "f8"), ("step", "i4"), ("replay", "i4")])
FIRST_PASS = np.dtype([("odometer", "f4"), ("replay", "i4")])
U_TURN = 360  # its row in Clock.turn_costs


class Clock(NamedTuple):
    """Times here are seconds after the midnight before the departure."""

    roads: Array  # by arc
    speeds: Array
    closures: Array
    values: Array
    covers: Array
    spots: Array
    turn_costs: Array  # by degrees turned anticlockwise
    depart: float
    deadline: float
    has_costs: bool


class Trace(NamedTuple):
    """A path, and what `replay` found out about it."""

    path: Array
    enter: Array  # the time at each step, then the arrival
    best: Array  # by place. This and the next count only with the number of the last replay.
    first: Array  # by spot
    replays: Array  # how many there have been, for places and for spots

    @classmethod
    def empty(cls, steps: int, places: int, spots: int) -> Trace:
        passes = np.zeros(places, BEST_PASS), np.zeros(spots, FIRST_PASS)
        return cls(np.zeros(steps, np.int32), np.zeros(steps + 1), *passes, np.zeros(2, np.int32))


class Unrolled(NamedTuple):
    """Schedules over one stretch of time, as the pieces that kernels scan."""

    pieces: Array
    first: Array
    lowest: Array
    highest: Array
    mean: Array


def unroll(table: Schedules, begin: float, end: float) -> Unrolled:
    """Cut daily schedules to a trip. The pieces run on past its end, to time late routes."""
    horizon = end + min(2 * (end - begin), DAY)
    midnights = np.arange(int(horizon // DAY) + 1)[:, None] * DAY
    starts, ends = table.start + midnights, table.end + midnights
    day, piece = np.nonzero((ends > begin) & (starts < horizon))
    order = np.argsort(table.row[piece], kind="stable")
    day, piece = day[order], piece[order]
    bounds = offsets(np.bincount(table.row[piece], minlength=len(table)))
    first, value = bounds[:-1], table.value[piece]
    pieces = records(PIECE, until=ends[day, piece], value=value)
    pieces["until"][bounds[1:] - 1] = np.inf
    seconds = ends[day, piece].clip(begin, end) - starts[day, piece].clip(begin, end)
    during = np.where(seconds > 0, value, np.nan)
    lowest, highest = np.fmin.reduceat(during, first), np.fmax.reduceat(during, first)
    mean = np.add.reduceat(value * seconds, first) / (end - begin)
    return Unrolled(pieces, first, lowest, highest, mean.clip(lowest, highest))


@inline
def piece_at(pieces: Array, first: int, time: float) -> int:
    piece = int(first)
    while pieces[piece]["until"] <= time:
        piece += 1
    return piece


@inline
def pass_value(clock: Clock, slot: int, time: float) -> float:
    cover = clock.covers[slot]
    return cover["worth"] * clock.values[piece_at(clock.values, cover["curve"], time)]["value"]


@inline
def value_at(clock: Clock, arc: int, time: float) -> float:
    """What entering an arc at this time is worth, if none of its places is earned elsewhere."""
    value = 0.0
    for slot in range(clock.roads[arc]["first_cover"], clock.roads[arc]["stop_cover"]):
        value += pass_value(clock, slot, time)
    return value


@inline
def is_barred(clock: Clock, arc: int, enter: float, leave: float) -> bool:
    """Whether the arc is shut on entering it, or closes before it is left."""
    if clock.roads[arc]["closure"] == 0:
        return False
    piece = piece_at(clock.closures, clock.roads[arc]["closure"], enter)
    if clock.closures[piece]["value"] != OPEN:
        return True
    while clock.closures[piece]["until"] < leave:
        piece += 1
        if clock.closures[piece]["value"] == CLOSED:
            return True
    return False


@inline
def leave_time(clock: Clock, arc: int, enter: float) -> float:
    """Infinite if the arc is barred. The speed may change along it, so that leaving later never
    means arriving earlier."""
    remaining, time = clock.roads[arc]["seconds"], enter
    piece = piece_at(clock.speeds, clock.roads[arc]["speed"], time)
    while True:
        factor, change = clock.speeds[piece]["value"], clock.speeds[piece]["until"]
        leave = time + remaining / factor
        if leave <= change:
            return np.inf if is_barred(clock, arc, enter, leave) else leave
        remaining -= (change - time) * factor
        time = change
        piece += 1


@inline
def turn_cost(clock: Clock, before: int, after: int) -> float:
    last, road = clock.roads[before], clock.roads[after]
    if road["twin"] == before:
        return clock.turn_costs[U_TURN]
    if road["sets_out"] == NO_BEARING or last["arrives"] == NO_BEARING:
        return 0.0
    degrees = road["sets_out"] - last["arrives"]
    return clock.turn_costs[degrees + 360 if degrees < 0 else degrees]


@inline
def is_retraced(first_odometer: float, odometer: float) -> bool:
    return odometer - first_odometer > RETRACED_AFTER_METRES


@inline
def discomfort(clock: Clock, trace: Trace, steps: int) -> float:
    trace.replays[1] += 1
    cost, odometer, number = 0.0, 0.0, trace.replays[1]
    for step in range(steps):
        road = clock.roads[trace.path[step]]
        cost += road["cost"]
        if step > 0:
            cost += turn_cost(clock, trace.path[step - 1], trace.path[step])
        for slot in range(road["first_spot"], road["stop_spot"]):
            spot = clock.spots[slot]
            first, here = trace.first[spot["spot"]], odometer + spot["along"]
            if first["replay"] != number:
                first["odometer"], first["replay"] = here, number
            elif is_retraced(first["odometer"], here):
                cost += spot["cost"]
        odometer += road["metres"]
    return cost


@kernel
def replay(clock: Clock, trace: Trace, steps: int) -> tuple[float, float, float]:
    """The utility, cost and arrival time of `trace.path[:steps]`. A place counts at its best pass.

    A path that meets a closure never arrives.
    """
    trace.replays[0] += 1
    time, utility, number = clock.depart, 0.0, trace.replays[0]
    for step in range(steps):
        arc = trace.path[step]
        trace.enter[step] = time
        for slot in range(clock.roads[arc]["first_cover"], clock.roads[arc]["stop_cover"]):
            best, value = trace.best[clock.covers[slot]["place"]], pass_value(clock, slot, time)
            if best["replay"] != number:
                utility += value
                best["value"], best["step"], best["replay"] = value, step, number
            elif value > best["value"]:
                utility += value - best["value"]
                best["value"], best["step"] = value, step
        time = leave_time(clock, arc, time)
        if time == np.inf:
            return 0.0, 0.0, time
    trace.enter[steps] = time
    return utility, discomfort(clock, trace, steps) if clock.has_costs else 0.0, time
