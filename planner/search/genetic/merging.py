"""Crossover of many parents at once: the best route along the streets that they use.

This is tour merging (Cook and Seymour), by dynamic programming over time. A street may be used
only at about the time that some parent used it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array, spans
from planner.model.network import Adjacency
from planner.search.core.chromosome import Chromosome
from planner.search.core.clock import replay
from planner.search.core.control import Flags
from planner.search.core.region import Region
from planner.search.genetic.local_search import LocalSearch
from planner.search.genetic.merge_search import PHASES, Labels, Union, search_union
from planner.search.genetic.selection import circle_cost


class MergeParams(NamedTuple):
    """From each pair, every merge draws a value of its own."""

    leeway: int = 7  # phases by which a street may be used earlier or later
    slots: int = 300  # of time, in each of which one label is kept at a fork or a join
    most_work: float = 1.5e9  # slots, times forks and joins, times places and spots
    corridor_turns: tuple[int, int] = (3, 11)  # that a street may be from the mother's route
    corridor_area: int = 1_800  # those turns, times the arcs of the mother that have a corridor
    time_price: tuple[float, float] = (0.5, 1.5)  # of the mother's utility per second
    margin: float = 0.0  # of her utility, by which a label may trail an earlier one


def merge(
    mother: Chromosome,
    others: Sequence[Chromosome],
    search: LocalSearch,
    params: MergeParams,
    rng: np.random.Generator,
    halts: Flags,
    *,
    with_corridor: bool,
) -> Array | None:
    """The arcs of the best path found. A corridor adds the streets beside some of the mother's."""
    region, utility = search.region, mother.route.utility
    phases = _phases_in_use(region, [mother, *others], params.leeway)
    if with_corridor:
        phases |= _corridor(region, mother, params, rng)
    vertex, onward = _forks_and_joins(region, phases)
    mother_places, mother_times, mother_values = _earnings(search, mother)
    place_column, spot_column, columns = _columns(region, np.flatnonzero(phases), mother_places)
    union = Union(
        phases, vertex, onward, place_column, spot_column, mother.path, mother_times, mother_values,
        rng.uniform(*params.time_price) * utility / region.budget, params.margin * utility,
        circle_cost(region, utility),
    )  # fmt: skip
    vertices = int(vertex.max()) + 1
    slots = int(np.clip(params.most_work / (vertices * columns + 1), PHASES, params.slots))
    labels, path = Labels.empty(vertices, slots, columns), search.workspace.trace.path
    first = search_union(region.clock, region.graph.ahead, region.rest, union, labels, path, halts)
    return path[first:].copy() if first < len(path) else None


def _corridor(
    region: Region, mother: Chromosome, params: MergeParams, rng: np.random.Generator
) -> Array:
    """The phases of the arcs that are a few turns from a stretch of the route, there and back."""
    path = np.append(region.start, mother.path)
    turns = int(rng.integers(*params.corridor_turns, endpoint=True))
    length = min(params.corridor_area // turns, len(path))
    first = int(np.clip(rng.integers(len(path)) - length // 2, 0, len(path) - length))
    arcs, phases = path[first : first + length], np.zeros(region.size, np.uint64)
    phases[arcs] = _phases_in_use(region, [mother], params.leeway)[arcs]
    return _spread(phases, region.graph.ahead, turns) & _spread(phases, region.graph.behind, turns)


def _spread(phases: Array, adjacency: Adjacency, turns: int) -> Array:
    phases, arcs = phases.copy(), np.flatnonzero(phases)
    for _ in range(turns):
        source, slot = spans(adjacency.first[arcs], adjacency.stop[arcs])
        target, passed_on = adjacency.arcs[slot], phases[arcs[source]]
        arcs = np.unique(target[phases[target] == 0])
        np.bitwise_or.at(phases, target, passed_on)
    return phases


def _phases_in_use(region: Region, parents: Sequence[Chromosome], leeway: int) -> Array:
    arcs = np.concatenate([one.path for one in parents])
    seconds = np.concatenate([one.enter for one in parents]) - region.clock.depart
    phase = (seconds / region.budget * PHASES).astype(np.int64).clip(max=PHASES - 1)
    bits = np.uint64(1) << np.arange(PHASES, dtype=np.uint64)
    is_near = np.abs(np.arange(PHASES)[:, None] - np.arange(PHASES)) <= leeway
    phases = np.zeros(region.size, np.uint64)
    np.bitwise_or.at(phases, arcs, (bits * is_near).sum(axis=1)[phase])
    phases[[region.start, region.end]] = bits.sum()
    return phases


def _forks_and_joins(region: Region, phases: Array) -> tuple[Array, Array]:
    """By arc: its number if it is a fork, a join or an end, and if not, the arc that follows it."""
    arcs, ahead = np.flatnonzero(phases), region.graph.ahead
    source, slot = spans(ahead.first[arcs], ahead.stop[arcs])
    is_used = phases[ahead.arcs[slot]] > 0
    source, target = source[is_used], ahead.arcs[slot[is_used]]
    ways_out = np.bincount(source, minlength=len(arcs))
    ways_in = np.bincount(np.searchsorted(arcs, target), minlength=len(arcs))
    vertices = arcs[(ways_out != 1) | (ways_in != 1)]
    vertex, onward = np.full((2, region.size), -1, np.int32)
    vertex[vertices], onward[arcs[source]] = np.arange(len(vertices)), target
    return vertex, onward


def _earnings(search: LocalSearch, one: Chromosome) -> tuple[Array, Array, Array]:
    """The places that a route earns, in order, with their times and values."""
    trace = search.workspace.trace
    trace.path[: len(one.path)] = one.path
    replay(search.region.clock, trace, len(one.path))
    places = np.flatnonzero(trace.best["replay"] == trace.replays[0])
    places = places[np.argsort(trace.best["step"][places], kind="stable")]
    best = trace.best[places]
    return places, one.enter[best["step"]], best["value"].astype(np.float32)


def _columns(region: Region, arcs: Array, first_places: Array) -> tuple[Array, Array, int]:
    """Number the places along these arcs, and then their spots."""
    clock, roads = region.clock, region.clock.roads
    is_place, is_spot = (
        np.zeros(region.earnings.place_count, bool),
        np.zeros(region.spot_count, bool),
    )
    covers = spans(roads["first_cover"][arcs], roads["stop_cover"][arcs])[1]
    spots = spans(roads["first_spot"][arcs], roads["stop_spot"][arcs])[1]
    is_place[clock.covers["place"][covers]], is_spot[clock.spots["spot"][spots]] = True, True
    is_place[first_places] = False
    place_column = np.cumsum(is_place) + len(first_places) - 1
    place_column[first_places] = np.arange(len(first_places))
    places = len(first_places) + np.count_nonzero(is_place)
    return place_column, np.cumsum(is_spot) + places - 1, int(places + np.count_nonzero(is_spot))
