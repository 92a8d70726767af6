"""The part of the network that a query can use, renumbered for the kernels.

Everything after this step costs the same however large the area around the trip is.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from planner.model.arrays import Array, records, spans
from planner.model.network import Adjacency
from planner.model.problem import Problem, Route
from planner.search.core.clock import ROAD, Clock, Trace, replay, unroll
from planner.search.core.paths import BOUNDS, TICKS, Graph, Scratch, sweep_all

Mapper = Callable[[Callable[..., Any], Iterable[Any]], Iterable[Any]]  # like `map`

# Work is always split this many ways, so that a seed gives one route on any number of cores.
WORKERS = 2
# Sums of the same times in another order differ by less than this.
ROUNDING_SECONDS = 1e-6
MOST_STEPS = 200_000


@dataclass(frozen=True, eq=False)
class Region:
    """The last two edges are not streets: they take no time and stand for the trip's two ends."""

    edges: Array  # the area's index of each real edge
    graph: Graph
    clock: Clock
    streets: Array  # the area's index of each valued street
    peak: Array  # each edge's highest value during the trip
    earliest: Array  # seconds from the start to entering the edge, at the fastest speeds
    rest: Array  # seconds from entering the edge to the destination, at the fastest speeds
    slowest: Array  # seconds along the edge at the slowest speeds
    tail_xy: Array
    head_xy: Array
    heuristic_weight: float  # the least ratio of an edge's fastest time to its average
    values_vary: bool
    speeds_vary: bool
    avoids_u_turns: bool

    @property
    def size(self) -> int:
        return len(self.edges) + 2

    @property
    def start(self) -> int:
        return self.size - 2

    @property
    def end(self) -> int:
        return self.size - 1

    def new_trace(self) -> Trace:
        return Trace.empty(self.size + MOST_STEPS, len(self.streets))

    def route(self, trace: Trace, steps: int) -> Route:
        """Score the path in `trace`, whose last step is the destination."""
        utility, arrival = replay(self.clock, trace, steps)
        path = trace.path[: steps - 1]
        street = self.clock.roads["street"][path]
        best = trace.best[street[street >= 0]]
        earned = np.zeros(len(path))
        earned[best["step"]] = best["value"]
        enter = trace.enter[: len(path)] - self.clock.depart
        return Route(self.edges[path], enter, earned, utility, arrival - self.clock.depart)

    def fits(self, route: Route) -> bool:
        return self.clock.depart + route.travel_seconds <= self.clock.deadline


def find_region(problem: Problem) -> Region | None:
    """Keep each edge through which the destination can be reached in time at the fastest speeds."""
    network, area = problem.network, problem.network.area
    start, end = len(area.edges), len(area.edges) + 1
    leaving = np.flatnonzero((area.edges["tail"] == problem.start) & network.open_edges)
    arriving = np.flatnonzero((area.edges["head"] == problem.destination) & network.open_edges)
    if problem.start == problem.destination:
        leaving, arriving = np.append(leaving, end), np.append(arriving, start)
    ahead = _with_ends(network.ahead, start, leaving, arriving, end)
    behind = _with_ends(network.behind, end, arriving, leaving, start)

    limit = problem.budget + ROUNDING_SECONDS
    trip = problem.depart, problem.depart + max(problem.budget, ROUNDING_SECONDS)
    speeds = unroll(problem.traffic.factors, *trip)
    profile = problem.traffic.profile[area.edges["street"]]
    fastest = _padded(network.seconds / speeds.highest[profile])
    scratch = Scratch.over(ahead)
    earliest = sweep_all(ahead, fastest, start, fastest, limit, scratch)
    if np.isinf(earliest[end]):
        return None
    rest = fastest + sweep_all(behind, fastest, end, earliest + fastest, limit, scratch)
    kept = np.flatnonzero(np.isfinite(rest))
    edges, profile = kept[:-2], profile[kept[:-2]]
    local = np.full(len(rest) + 1, -1, np.int32)  # the spare slot maps -1 to -1
    local[kept] = np.arange(len(kept))

    rows, seconds = area.edges[edges], network.seconds[edges]
    valued = problem.values.highest[rows["street"]] > 0
    streets = np.unique(rows["street"][valued])
    street = np.where(valued, np.searchsorted(streets, rows["street"]), -1)
    values = unroll(problem.values.take(streets), *trip)
    roads = records(
        ROAD,
        seconds=_padded(seconds),
        speed=_padded(speeds.first[profile]),
        value=_padded(np.append(values.first, 0)[street]),
        street=_padded(street, -1),
        twin=_padded(local[network.twin[edges]], -1),
        head=_padded(np.unique(rows["head"], return_inverse=True)[1]),
        metres=_padded(area.streets["metres"][rows["street"]]),
    )
    graph = Graph(
        _renumbered(ahead, kept, local),
        _renumbered(behind, kept, local),
        _padded(seconds / speeds.mean[profile]),
        np.zeros((len(kept), BOUNDS), np.int32),
    )
    ends, lonlat = [problem.start, problem.destination], area.nodes["lonlat"]
    return Region(
        edges=edges,
        graph=graph,
        clock=Clock(roads, speeds.pieces, values.pieces, problem.depart, problem.depart + limit),
        streets=streets,
        peak=_padded(np.append(values.highest, 0)[street]),
        earliest=earliest[kept],
        rest=rest[kept],
        slowest=_padded(seconds / speeds.lowest[profile]),
        tail_xy=area.box.to_metres(lonlat[np.append(rows["tail"], ends)]),
        head_xy=area.box.to_metres(lonlat[np.append(rows["head"], ends)]),
        heuristic_weight=float((speeds.mean / speeds.highest)[profile].min(initial=1)),
        values_vary=bool((values.lowest < values.highest).any()),
        speeds_vary=bool((speeds.lowest < speeds.highest)[profile].any()),
        avoids_u_turns=network.avoids_u_turns,
    )


def with_landmarks(region: Region, run_all: Mapper, hurry: Callable[[], bool]) -> Region:
    """Add the bounds that guide A*, from the trip's ends and the outermost edges all round."""
    graph = region.graph
    angles = np.linspace(0, 2 * np.pi, BOUNDS // 2)[1:]
    # At the rim, one-way streets lead out of the region and would bound nothing.
    two_way = region.clock.roads["twin"] >= 0
    choices = np.flatnonzero(two_way) if two_way.any() else np.arange(region.size)
    x, y = region.head_xy[choices].T
    marks = [int(choices[np.argmax(x * np.cos(angle) + y * np.sin(angle))]) for angle in angles]

    def columns(forward: bool) -> list[Array]:
        turns = graph.ahead if forward else graph.behind
        scratch, found = Scratch.over(turns), []
        for mark in (region.start if forward else region.end, *marks):
            if hurry():  # a column of zeros bounds nothing, which is slow but safe
                found.append(np.zeros(region.size, np.int32))
                continue
            between = sweep_all(turns, graph.cost, mark, graph.cost, np.inf, scratch)
            times = between + graph.cost[slice(None) if forward else mark]
            times[mark] = 0
            found.append((times * TICKS).clip(max=2**30).astype(np.int32) * (1 if forward else -1))
        return found

    out, back = run_all(columns, (True, False))
    return replace(region, graph=graph._replace(landmarks=np.column_stack(out + back)))


def _padded(column: Array, filler: int = 0) -> Array:
    return np.append(column, [filler, filler])


def _with_ends(
    turns: Adjacency, source: int, from_source: Array, into_sink: Array, sink: int
) -> Adjacency:
    """Add the trip's ends as edges. Changed neighbour lists go after the unchanged ones."""
    first, stop = _padded(turns.first).astype(np.int32), _padded(turns.stop).astype(np.int32)
    lists = {edge: np.append(turns.edges[first[edge] : stop[edge]], sink) for edge in into_sink}
    lists[source] = from_source
    at = len(turns.edges)
    for edge, neighbours in lists.items():
        first[edge], stop[edge] = at, at + len(neighbours)
        at += len(neighbours)
    edges = np.concatenate([turns.edges, *lists.values()], dtype=np.int32)
    return Adjacency(first, stop, edges, np.append(turns.state, np.array([source, sink], np.int32)))


def _renumbered(turns: Adjacency, kept: Array, local: Array) -> Adjacency:
    source, slot = spans(turns.first[kept], turns.stop[kept])
    target = local[turns.edges[slot]]
    return Adjacency.from_pairs(source[target >= 0], target[target >= 0], turns.state[kept])
