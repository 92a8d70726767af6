"""A chromosome as the local search holds it: waypoints from start to end, joined by links."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array
from planner.search.core.clock import Trace, leave_time, replay, value_at
from planner.search.core.jit import as_bool, as_int, inline, inner, kernel
from planner.search.core.paths import PathOptions, find_path, write_path
from planner.search.genetic.link_store import UNSEARCHED
from planner.search.genetic.links import SearchSpace, link_between, search_path

# A waypoint's `choice` is the detour that its link offers, or one of these.
SETTLED, UNDECIDED = -1, -2
# Coming back to a junction within this distance is a U-turn in disguise.
TINY_CIRCLE_METRES = 80.0
# A way round a closure is looked for among this many arcs.
REROUTE_ARCS = 400

WAYPOINT = np.dtype(
    [
        ("arc", "i4"),
        ("onward", "i4"),  # the arc that `link` leads to; stale if another waypoint now follows
        ("link", "i4"),
        ("step", "i4"),  # its position in the path
        ("seconds", "f4"),  # until the next waypoint is left
        ("choice", "i4"),
        ("rate", "f4"),  # this and the rest are the choice's
        ("gain", "f4"),
        ("extra", "f4"),
        ("place", "i4"),
    ],
    align=True,
)


class Workspace(NamedTuple):
    """A search thread's working memory."""

    trace: Trace
    held: Array  # by place: the number of the last round in which a waypoint covered it
    position: Array  # by place: its waypoint in the current tour, if it has one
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
def insert_after(tour: Array, count: int, position: int, arc: int) -> int:
    if count == len(tour):
        return count
    for index in range(count, position + 1, -1):
        tour[index] = tour[index - 1]
    tour[position + 1]["arc"], tour[position + 1]["onward"] = arc, -1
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
        waypoint, onward = tour[index], tour[index + 1]["arc"]
        if waypoint["onward"] != onward:
            link = link_between(space, as_int(waypoint["arc"]), as_int(onward))
            waypoint["onward"], waypoint["link"], waypoint["choice"] = onward, link, UNDECIDED
            waypoint["seconds"] = space.links.links[link]["seconds"]
        seconds += waypoint["seconds"]
    return seconds


@inline
def estimate(space: SearchSpace, tour: Array, count: int) -> tuple[float, float]:
    """Score and arrival from the waypoints and their links' totals, without any path."""
    clock, time, score = space.clock, space.clock.depart, 0.0
    for index in range(1, count):
        time += tour[index - 1]["seconds"]
        arc = tour[index]["arc"]
        if not space.is_additive:
            score += space.links.links[tour[index - 1]["link"]]["gain"]
        elif time < np.inf:
            score += value_at(clock, arc, time - space.graph.seconds[arc])
    return score, time


@kernel
def travel(space: SearchSpace, trace: Trace, tour: Array, count: int) -> tuple[float, float, int]:
    """Lay the tour's path in the trace and replay it: its score, arrival and number of steps."""
    if relink(space, tour, count) == np.inf:
        return 0.0, np.inf, 0
    steps, time = as_int(0), space.clock.depart
    for index in range(count - 1):
        link, first = space.links.links[tour[index]["link"]], steps
        if link["first_step"] == UNSEARCHED:
            search_path(space, as_int(tour[index]["link"]), 1.0)
        too_long = steps + link["stop_step"] - link["first_step"] > len(trace.path)
        if too_long or link["stop_step"] == link["first_step"]:
            return 0.0, np.inf, 0
        for slot in range(link["first_step"], link["stop_step"]):
            trace.path[steps] = space.links.steps[slot]
            steps += 1
        if space.has_closures:
            time, steps = _past_closures(
                space, trace.path, as_int(link["source"]), first, steps, time
            )
            if time == np.inf:
                return 0.0, np.inf, 0
        tour[index + 1]["step"] = steps - 1
    utility, cost, arrival = replay(space.clock, trace, steps)
    return utility - cost, arrival, steps


@inner
def _past_closures(
    space: SearchSpace, path: Array, source: int, first: int, stop: int, depart: float
) -> tuple[float, int]:
    """Links know nothing of the time of day, so one that meets a closure is searched again.

    Returns when the link's end is left, and where it now lies in the path.
    """
    time, target = depart, as_int(path[stop - 1])
    for step in range(first, stop):
        time = leave_time(space.clock, path[step], time)
        if time == np.inf:
            options = PathOptions(as_bool(True), as_bool(True), 1.0, as_int(REROUTE_ARCS))
            time = find_path(
                space.graph, space.clock, source, target, depart, options, space.scratch
            )
            stop = write_path(space.scratch.labels, target, path, first) if time < np.inf else -1
            return (time, stop) if stop >= 0 else (np.inf, first)
    return time, stop


@kernel
def adopt(space: SearchSpace, workspace: Workspace, tour: Array, steps: int, target: Array) -> int:
    """Copy the tour just travelled to `target`, with a waypoint on every gene that it earns.

    Streets that were only passed along can then be kept, moved or dropped like any other.
    """
    trace, roads = workspace.trace, space.clock.roads
    target[0] = tour[0]
    count, following = as_int(1), 1
    for step in range(steps):
        arc = trace.path[step]
        place = roads[arc]["place"]
        if step == tour[following]["step"]:
            target[count] = tour[following]
            following += 1
        elif space.is_gene[arc] and count + len(tour) // 2 < len(target):
            best = trace.best[place]
            if space.is_additive and (best["step"] != step or best["value"] == 0):
                continue
            target[count]["arc"], target[count]["onward"], target[count]["step"] = arc, -1, step
        else:
            continue
        if place >= 0:
            workspace.position[place] = count
        count += 1
    relink(space, target, count)
    left = space.clock.depart
    for index in range(count - 1):
        leave = trace.enter[target[index + 1]["step"] + 1]
        target[index]["seconds"], target[index]["choice"], left = leave - left, SETTLED, leave
    return count


@inline
def turns_back(roads: Array, before: int, after: int) -> bool:
    """Or makes a stop, after which it may."""
    return bool(roads[after]["twin"] == before or roads[after]["leg"] != roads[before]["leg"])


@kernel
def count_tiny_circles(roads: Array, workspace: Workspace, steps: int) -> int:
    """Turning at a dead end or at a stop is allowed, so a circle that does so does not count."""
    path, circles = workspace.trace.path, 0
    odometer = turned = workspace.counters[ODOMETER] + 1
    for step in range(steps - 1):
        road = roads[path[step]]
        if step > 0 and turns_back(roads, path[step - 1], path[step]):
            turned = odometer
        odometer += as_int(road["metres"]) + 1
        if road["head"] >= 0:
            before = workspace.passed[road["head"]]
            circles += before > turned and odometer - before < TINY_CIRCLE_METRES
            workspace.passed[road["head"]] = odometer
    workspace.counters[ODOMETER] = odometer
    return circles
