"""The true clock and the score: the one implementation of docs/method.md's model."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array, offsets, records
from planner.model.schedule import Schedules
from planner.model.times import DAY
from planner.search.core.jit import inline, kernel

PIECE = np.dtype([("until", "f8"), ("value", "f8")])
ROAD = np.dtype(
    [
        ("seconds", "f8"),
        ("speed", "i4"),  # its first piece in Clock.speeds
        ("value", "i4"),  # its first piece in Clock.values
        ("street", "i4"),  # numbered among the valued streets in reach; -1 if it has no value
        ("twin", "i4"),
        ("head", "i4"),
        ("metres", "f4"),
    ]
)
BEST_PASS = np.dtype([("value", "f8"), ("step", "i8")])


class Clock(NamedTuple):
    """Times here are seconds after the midnight before the departure."""

    roads: Array
    speeds: Array
    values: Array
    depart: float
    deadline: float


class Trace(NamedTuple):
    """A path, and what `replay` found out about it."""

    path: Array
    enter: Array  # the time at each step, then the arrival
    best: Array  # by street; meaningful for the streets on the path

    @classmethod
    def empty(cls, steps: int, streets: int) -> Trace:
        return cls(np.zeros(steps, np.int32), np.zeros(steps + 1), np.zeros(streets, BEST_PASS))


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
def value_at(clock: Clock, edge: int, time: float) -> float:
    """What entering a valued edge at this time is worth."""
    return clock.values[piece_at(clock.values, clock.roads[edge]["value"], time)]["value"]


@inline
def leave_time(clock: Clock, edge: int, time: float) -> float:
    """The speed may change along the edge, so that leaving later never means arriving earlier."""
    remaining = clock.roads[edge]["seconds"]
    piece = piece_at(clock.speeds, clock.roads[edge]["speed"], time)
    while True:
        factor, change = clock.speeds[piece]["value"], clock.speeds[piece]["until"]
        if time + remaining / factor <= change:
            return time + remaining / factor
        remaining -= (change - time) * factor
        time = change
        piece += 1


@kernel
def replay(clock: Clock, trace: Trace, steps: int) -> tuple[float, float]:
    """The utility and arrival time of `trace.path[:steps]`. A street counts at its best pass."""
    time, utility = clock.depart, 0.0
    for step in range(steps):
        edge = trace.path[step]
        trace.enter[step] = time
        street = clock.roads[edge]["street"]
        if street >= 0:
            best, value = trace.best[street], value_at(clock, edge, time)
            # An entry left by an earlier replay does not point back at this street, which saves
            # clearing the array.
            if best["step"] >= step or clock.roads[trace.path[best["step"]]]["street"] != street:
                utility += value
                best["value"], best["step"] = value, step
            elif value > best["value"]:
                utility += value - best["value"]
                best["value"], best["step"] = value, step
        time = leave_time(clock, edge, time)
    trace.enter[steps] = time
    return utility, time
