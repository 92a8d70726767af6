"""A chromosome as the local search holds it: stops from the start to the end, joined by links."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array
from planner.search.core.clock import Clock, Trace, replay, value_at
from planner.search.core.jit import as_int, inline, inner, kernel
from planner.search.genetic.link_store import UNSEARCHED
from planner.search.genetic.links import SearchSpace, link_between, search_path

# A stop's `choice` is the detour that it offers, or one of these.
SHUT, OPEN = -1, -2
# Coming back to a junction within this distance is a U-turn in disguise.
TINY_CIRCLE_METRES = 80.0

WAYPOINT = np.dtype(
    [
        ("edge", "i4"),
        ("onward", "i4"),  # the edge that `link` leads to; stale if another stop now follows
        ("link", "i4"),
        ("step", "i4"),  # its position in the path
        ("seconds", "f4"),  # until the next stop is left
        ("choice", "i4"),
        ("rate", "f4"),
        ("gain", "f4"),
    ],
    align=True,
)


class Workspace(NamedTuple):
    """A search thread's working memory."""

    trace: Trace
    held: Array  # by street: the number of the last round in which a stop was on it
    place: Array  # by street: its stop in the current tour, if it has one
    passed: Array  # by junction: the odometer when it was last passed
    counters: Array
    rng: Array


ROUND, ODOMETER = 0, 1


@inline
def copy_tour(source: Array, target: Array, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


@inline
def remove(tour: Array, count: int, first: int, length: int) -> int:
    length = min(length, count - 1 - first)
    for index in range(first, count - length):
        tour[index] = tour[index + length]
    tour[first - 1]["onward"] = -1
    return count - length


@inline
def insert_after(tour: Array, count: int, position: int, edge: int) -> int:
    if count == len(tour):
        return count
    for index in range(count, position + 1, -1):
        tour[index] = tour[index - 1]
    tour[position + 1]["edge"], tour[position + 1]["onward"] = edge, -1
    return count + 1


@inline
def mirror(tour: Array, first: int, last: int, spare: int) -> None:
    while first < last:
        tour[spare] = tour[first]
        tour[first] = tour[last]
        tour[last] = tour[spare]
        first, last = first + 1, last - 1


@inner
def relink(space: SearchSpace, tour: Array, count: int) -> float:
    """Renew stale links and open them to detours. Returns the estimated time of the trip."""
    seconds = 0.0
    for index in range(count - 1):
        stop, onward = tour[index], tour[index + 1]["edge"]
        if stop["onward"] != onward:
            link = link_between(space, as_int(stop["edge"]), as_int(onward))
            stop["onward"], stop["link"], stop["choice"] = onward, link, OPEN
            stop["seconds"] = space.links.links[link]["seconds"]
        seconds += stop["seconds"]
    return seconds


@inline
def estimate(clock: Clock, cost: Array, tour: Array, count: int) -> tuple[float, float]:
    """Utility and arrival from the stops alone: no paths, and nothing earned on the way."""
    time, utility = clock.depart, 0.0
    for index in range(1, count):
        time += tour[index - 1]["seconds"]
        edge = tour[index]["edge"]
        if clock.roads[edge]["street"] >= 0 and time < np.inf:
            utility += value_at(clock, edge, time - cost[edge])
    return utility, time


@kernel
def travel(space: SearchSpace, trace: Trace, tour: Array, count: int) -> tuple[float, float, int]:
    """Lay the tour's path in the trace and replay it: its utility, arrival and number of steps."""
    if relink(space, tour, count) == np.inf:
        return 0.0, np.inf, 0
    steps = as_int(0)
    for index in range(count - 1):
        link = space.links.links[tour[index]["link"]]
        if link["first_step"] == UNSEARCHED:
            search_path(space, as_int(tour[index]["link"]), 1.0)
        too_long = steps + link["stop_step"] - link["first_step"] > len(trace.path)
        if too_long or link["seconds"] == np.inf:
            return 0.0, np.inf, 0
        for slot in range(link["first_step"], link["stop_step"]):
            trace.path[steps] = space.links.steps[slot]
            steps += 1
        tour[index + 1]["step"] = steps - 1
    utility, arrival = replay(space.clock, trace, steps)
    return utility, arrival, steps


@kernel
def adopt(space: SearchSpace, workspace: Workspace, tour: Array, steps: int, target: Array) -> int:
    """Copy the tour just travelled to `target`, with a stop on every gene that it earns.

    Streets that were only passed along can then be kept, moved or dropped like any other.
    """
    trace, roads = workspace.trace, space.clock.roads
    target[0] = tour[0]
    count, following = as_int(1), 1
    for step in range(steps):
        edge = trace.path[step]
        street = roads[edge]["street"]
        if step == tour[following]["step"]:
            target[count] = tour[following]
            following += 1
        elif space.is_gene[edge] and trace.best[street]["step"] == step:
            if trace.best[street]["value"] == 0 or count + len(tour) // 2 >= len(target):
                continue
            target[count]["edge"], target[count]["onward"], target[count]["step"] = edge, -1, step
        else:
            continue
        if street >= 0:
            workspace.place[street] = count
        count += 1
    relink(space, target, count)
    left = space.clock.depart
    for index in range(count - 1):
        leave = trace.enter[target[index + 1]["step"] + 1]
        target[index]["seconds"], target[index]["choice"], left = leave - left, SHUT, leave
    return count


@kernel
def count_tiny_circles(roads: Array, workspace: Workspace, steps: int) -> int:
    """Turning at a dead end is allowed, so a circle that does so does not count."""
    path, circles = workspace.trace.path, 0
    odometer = turned = workspace.counters[ODOMETER] + 1
    for step in range(steps - 1):
        road = roads[path[step]]
        if step > 0 and road["twin"] == path[step - 1]:
            turned = odometer
        odometer += as_int(road["metres"]) + 1
        before = workspace.passed[road["head"]]
        circles += before > turned and odometer - before < TINY_CIRCLE_METRES
        workspace.passed[road["head"]] = odometer
    workspace.counters[ODOMETER] = odometer
    return circles
