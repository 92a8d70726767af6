"""Shortest paths over edges: Dijkstra's sweep and A* with landmarks."""

from __future__ import annotations

from typing import NamedTuple, cast

import numpy as np

from planner.model.arrays import Array
from planner.model.network import Adjacency
from planner.search.core.clock import Clock, leave_time
from planner.search.core.jit import inline, inner, kernel

BOUNDS = 16  # a time from and a time to each of eight landmarks
TICKS = 4096  # to a second: as integers, all the bounds are compared in one instruction
BY_CLOCK, BY_AVERAGE = cast(bool, np.True_), cast(bool, np.False_)  # not literals: see `as_int`
LABEL = np.dtype([("time", "f8"), ("parent", "i4"), ("visit", "i4")])
ARRIVAL = np.dtype([("time", "f8"), ("visit", "i8")])
ENTRY = np.dtype([("key", "f8"), ("edge", "i8")])


class Graph(NamedTuple):
    ahead: Adjacency
    behind: Adjacency
    cost: Array  # seconds, averaged over the trip
    landmarks: Array  # see `lower_bound`


class Scratch(NamedTuple):
    """A search's working memory. A label counts only if it bears the current visit's number."""

    labels: Array  # by edge
    arrivals: Array  # by state
    heap: Array
    found: Array
    visit: Array

    @classmethod
    def over(cls, graph: Adjacency) -> Scratch:
        size = len(graph.first)
        heap = np.empty(len(graph.edges) + size, ENTRY)
        labels, arrivals = np.zeros(size, LABEL), np.zeros(size, ARRIVAL)
        return cls(labels, arrivals, heap, np.empty(size, np.int32), np.zeros(1, np.int32))


@inline
def _push(heap: Array, size: int, key: float, edge: int) -> int:
    slot = size
    while slot > 0 and heap[(slot - 1) >> 1]["key"] > key:
        heap[slot] = heap[(slot - 1) >> 1]
        slot = (slot - 1) >> 1
    heap[slot]["key"], heap[slot]["edge"] = key, edge
    return size + 1


@inline
def _pop(heap: Array, size: int) -> int:
    size -= 1
    slot, child, key = 0, 1, heap[size]["key"]
    while child < size:
        child += heap[child + 1]["key"] < heap[child]["key"]
        if heap[child]["key"] >= key:
            break
        heap[slot] = heap[child]
        slot, child = child, 2 * child + 1
    heap[slot] = heap[size]
    return size


@inline
def _arrives_first(arrivals: Array, state: int, time: float, visit: int) -> bool:
    arrival = arrivals[state]
    if arrival["visit"] == visit and arrival["time"] <= time:
        return False
    arrival["time"], arrival["visit"] = time, visit
    return True


@kernel
def sweep(
    graph: Adjacency,
    cost: Array,
    source: int,
    rest: Array,
    limit: float,
    wanted: Array,
    quota: int,
    scratch: Scratch,
) -> int:
    """Label edges with the time between the source and them, both ends excluded.

    An edge is passed over if that time plus its `rest` exceeds the limit. Up to `quota` wanted
    edges are listed in `scratch.found`, nearest first; their number is returned.
    """
    labels, heap = scratch.labels, scratch.heap
    scratch.visit[0] += 1
    visit, count, size = scratch.visit[0], 0, 0
    time, edge, parent = 0.0, source, -1
    while True:
        for slot in range(graph.first[edge], graph.stop[edge]):
            onward = graph.edges[slot]
            label = labels[onward]
            # Turns cost nothing, so the first edge to reach another gives it its final label.
            if label["visit"] != visit and time + rest[onward] <= limit:
                label["time"], label["parent"], label["visit"] = time, parent, visit
                leave = time + cost[onward]
                if _arrives_first(scratch.arrivals, graph.state[onward], leave, visit):
                    size = _push(heap, size, leave, onward)
                if wanted[onward]:
                    scratch.found[count] = onward
                    count += 1
                    if count == quota:
                        return count
        if size == 0:
            return count
        time, edge = heap[0]["key"], heap[0]["edge"]
        parent = edge
        size = _pop(heap, size)


def sweep_all(
    graph: Adjacency, cost: Array, source: int, rest: Array, limit: float, scratch: Scratch
) -> Array:
    """`sweep`'s label for every edge: 0 at the source, and infinite where it did not reach."""
    count = sweep(graph, cost, source, rest, limit, np.ones(len(cost), bool), -1, scratch)
    times, found = np.full(len(cost), np.inf), scratch.found[:count]
    times[found] = scratch.labels["time"][found]
    times[source] = 0
    return times


@inline
def lower_bound(landmarks: Array, source: int, target: int) -> float:
    """No path from leaving the source to leaving the target is quicker (Goldberg and Harrelson).

    Each column holds times from a landmark, or negated times to one.
    """
    bound = np.int32(0)
    for column in range(BOUNDS):
        bound = max(bound, np.int32(landmarks[target, column] - landmarks[source, column]))
    return bound / TICKS


@inner
def find_path(
    graph: Graph,
    clock: Clock,
    source: int,
    target: int,
    depart: float,
    timed: bool,
    heuristic_weight: float,
    scratch: Scratch,
) -> float:
    """When the target is left, having left the source at `depart`; infinite if it never is.

    Travel is by the true clock if `timed`, else by average times. The landmarks' bounds are scaled
    by `heuristic_weight`, so that they stay below the times in use.
    """
    labels, heap, ahead = scratch.labels, scratch.heap, graph.ahead
    scratch.visit[0] += 2
    settled = scratch.visit[0]
    reached, size = settled - 1, 0
    time, edge, parent = depart, source, -1
    while True:
        for slot in range(ahead.first[edge], ahead.stop[edge]):
            onward = ahead.edges[slot]
            label = labels[onward]
            if label["visit"] == settled:
                continue
            leave = leave_time(clock, onward, time) if timed else time + graph.cost[onward]
            if label["visit"] == reached and leave >= label["time"]:
                continue
            is_first = _arrives_first(scratch.arrivals, ahead.state[onward], leave, reached)
            if is_first or onward == target:
                label["time"], label["parent"], label["visit"] = leave, parent, reached
                key = leave + heuristic_weight * lower_bound(graph.landmarks, onward, target)
                size = _push(heap, size, key, onward)
        while size > 0 and labels[heap[0]["edge"]]["visit"] == settled:
            size = _pop(heap, size)
        if size == 0:
            return np.inf
        edge = parent = heap[0]["edge"]
        time, labels[edge]["visit"] = labels[edge]["time"], settled
        if edge == target:
            return time


@inner
def write_path(labels: Array, target: int, path: Array, at: int) -> int:
    """Copy the labelled path, target included, to `path[at:]`. Its end, or -1 if it is too long."""
    end, edge = at, target
    while edge >= 0:
        end, edge = end + 1, labels[edge]["parent"]
    if end > len(path):
        return -1
    edge = target
    for slot in range(end - 1, at - 1, -1):
        path[slot], edge = edge, labels[edge]["parent"]
    return end
