"""Crossover of many parents at once: the best route along the streets that they use.

This is tour merging (Cook and Seymour), by dynamic programming over time. A street may be used
only at about the time that some parent used it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Array, spans
from planner.model.network import Adjacency
from planner.search.core.chromosome import Chromosome, time_worth
from planner.search.core.control import Flags
from planner.search.core.params import Params, setting, share
from planner.search.core.region import SMALL_REGION, Region
from planner.search.core.score import TINY_CIRCLE_COST, Trace
from planner.search.merge.search import PHASES, Labels, Union, search_union

MOST_WORK = 1.5e9  # slots, times forks and joins, times the columns of a record


@dataclass(frozen=True, kw_only=True)
class MergeParams(Params):
    """From each pair of bounds, every merge draws a value of its own."""

    children: int = setting(3)  # in each generation
    leeway: int = setting(7, 0, PHASES)  # phases by which a street may be used earlier or later
    slots: int = setting(200, PHASES)  # of time, in each of which a fork or a join keeps one label
    corridor_turns: tuple[int, int] = setting((3, 9), 1)  # that a street may be from the mother
    corridor_area: int = setting(900)  # those turns, times her arcs that have a corridor
    time_price: tuple[float, float] = setting((0.5, 1.5))  # of her points per second
    margin: float = share(0.0)  # of her utility, by which a label may trail an earlier one


def merge(
    region: Region,
    parents: Sequence[Chromosome],
    trace: Trace,
    params: MergeParams,
    rng: np.random.Generator,
    halts: Flags,
    *,
    with_corridor: bool,
) -> tuple[Chromosome | None, float]:
    """The best route found, and the score that the search reckoned for it.

    The first parent is the mother. A corridor adds the streets beside some of hers.
    """
    mother, phases = parents[0], _phases_in_use(region, parents, params.leeway)
    is_free = with_corridor and region.is_timed and region.size <= SMALL_REGION
    if is_free:  # it can afford every street at any time, and so finds ways to wait for a window
        phases = ~np.zeros_like(phases)
    elif with_corridor:
        phases |= _corridor(region, mother, params, rng)
    (vertex, onward), passes = _forks_and_joins(region, phases), mother.best_passes
    columns = _columns(region, np.flatnonzero(phases), passes["place"])
    union = Union(
        phases=phases,
        vertex=vertex,
        onward=onward,
        columns=columns,
        mother_path=mother.path,
        mother_times=mother.enter[passes["step"]],
        mother_values=passes["value"].astype(np.float32),
        time_price=rng.uniform(*params.time_price) * time_worth(region, mother),
        margin=np.inf if is_free else params.margin * mother.route.utility,
        circle_cost=TINY_CIRCLE_COST * mother.route.utility,
    )
    vertices, width = int(vertex.max()) + 1, int(columns.max(initial=0)) + 1
    slots = int(np.clip(MOST_WORK / (vertices * width), PHASES, params.slots))
    labels, path = Labels.empty(vertices, slots, width), trace.path
    first, score = search_union(
        region.clock, region.graph.ahead, region.rest, union, labels, path, halts
    )
    steps = len(path) - first
    path[:steps] = path[first:]
    return Chromosome.along(region, trace, steps) if steps else None, score


def _corridor(
    region: Region, mother: Chromosome, params: MergeParams, rng: np.random.Generator
) -> Array:
    """The phases of the arcs that are a few turns from a stretch of the route, there and back."""
    path = np.append(region.start, mother.path)
    turns = int(rng.integers(*params.corridor_turns, endpoint=True))
    length = min(round(region.effort_share * params.corridor_area) // turns, len(path))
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


def _columns(region: Region, arcs: Array, first_places: Array) -> Array:
    """Number the marks along these arcs. A circle can close only where two arcs meet."""
    clock, roads = region.clock, region.clock.roads[arcs]
    junctions = roads["junction"][roads["junction"] >= 0]
    is_used = np.bincount(junctions, minlength=region.mark_count) > 1
    is_used &= clock.avoids_u_turns
    is_used[clock.covers["place"][spans(roads["first_cover"], roads["stop_cover"])[1]]] = True
    is_used[clock.spots["mark"][spans(roads["first_spot"], roads["stop_spot"])[1]]] = True
    is_used[first_places] = False
    marks, columns = (
        np.append(first_places, np.flatnonzero(is_used)),
        np.full(len(is_used), -1, "i4"),
    )
    columns[marks] = np.arange(len(marks))
    return columns
