"""Paths between genes, searched when first needed and then cached.

A full matrix would take longer than the whole search. Instead, each gene that a route visits gets
a short list of the genes nearest to it, and each link a short list of the best detours from it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array
from planner.search.core.clock import Clock
from planner.search.core.jit import as_int, inline, inner
from planner.search.core.paths import BY_AVERAGE, Graph, Scratch, find_path, sweep, write_path
from planner.search.core.rng import scramble
from planner.search.genetic.link_store import (
    AHEAD,
    BEHIND,
    DETOURS,
    NEIGHBOURS,
    NO_LINK,
    UNSEARCHED,
    Links,
)

# A long link is soon cut up into short, exact ones, so its A* may trade accuracy for speed.
FAR_LINK_WEIGHT = 1.5


class SearchSpace(NamedTuple):
    """What the local search stands on. One thread owns its caches."""

    graph: Graph
    clock: Clock
    links: Links
    scratch: Scratch
    peak: Array  # each edge's highest value, or 0 if it is not used as a gene
    is_gene: Array


@inline
def link_between(space: SearchSpace, source: int, target: int) -> int:
    """The link's index. Link 0 takes for ever: there is no path, or no room to store it."""
    store, mask = space.links, len(space.links.slots) - 1
    slot = as_int(scramble(source, target << 20) >> np.uint64(1)) & mask
    while store.slots[slot] != NO_LINK:
        link = store.links[store.slots[slot]]
        if link["source"] == source and link["target"] == target:
            return store.slots[slot]
        slot = (slot + 1) & mask
    store.slots[slot] = _add_link(space, source, target)
    return store.slots[slot]


@inner
def _add_link(space: SearchSpace, source: int, target: int) -> int:
    """Most links are tried once and dropped, so the path waits if the rows can give its time."""
    store, used, graph = space.links, space.links.used[0], space.graph
    if used["links"] == len(store.links) or used["detours"] + DETOURS >= len(store.detours):
        return NO_LINK
    index = used["links"]
    used["links"] += 1
    link = store.links[index]
    link["source"], link["target"], link["first_step"] = source, target, UNSEARCHED
    ahead_first, ahead_stop = neighbours(space, source, AHEAD)
    behind_first, behind_stop = neighbours(space, target, BEHIND)
    for slot in range(behind_first, behind_stop):
        store.back[store.near[slot]["edge"]] = store.near[slot]["seconds"]
    direct, count = store.back[source], 0
    for slot in range(ahead_first, ahead_stop):
        near = store.near[slot]
        via = near["seconds"] + near["cost"] + store.back[near["edge"]]
        direct = min(direct, near["seconds"] if near["edge"] == target else via)
        shared = store.shared[count]
        shared["edge"], shared["lead"], shared["extra"] = near["edge"], near["seconds"], via
        shared["rate"] = near["peak"]
        count += via < np.inf
    for slot in range(behind_first, behind_stop):
        store.back[store.near[slot]["edge"]] = np.inf
    link["seconds"] = direct + graph.cost[target]
    if direct == np.inf:
        search_path(space, index, FAR_LINK_WEIGHT)
        direct, count = 0.0, _genes_on_path(space, index)

    first = used["detours"]
    stop = first + _rank_detours(space.clock, store.shared, count, direct, store.detours, first)
    link["first_detour"], link["stop_detour"], used["detours"] = first, stop, stop
    return index


@inline
def _genes_on_path(space: SearchSpace, index: int) -> int:
    """A link too long for its rows to meet offers the genes along it, which cut it up."""
    store, link = space.links, space.links.links[index]
    lead, count = 0.0, 0
    for slot in range(link["first_step"], link["stop_step"] - 1):
        edge, shared = store.steps[slot], store.shared[count]
        shared["edge"], shared["lead"], shared["extra"] = edge, lead, 0.0
        shared["rate"] = space.peak[edge]
        count += space.is_gene[edge] and count < NEIGHBOURS
        lead += space.graph.cost[edge]
    return count


@inline
def _rank_detours(
    clock: Clock, shared: Array, count: int, direct: float, detours: Array, first: int
) -> int:
    """Keep the genes with the best value per added second, best first. Returns how many."""
    kept = 0
    for index in range(count):
        detour = shared[index]
        detour["extra"] -= direct
        detour["rate"] /= added_time(clock, detour["extra"])
        if kept == DETOURS and detour["rate"] <= detours[first + kept - 1]["rate"]:
            continue
        at = first + kept
        while at > first and detours[at - 1]["rate"] < detour["rate"]:
            detours[at] = detours[at - 1]
            at -= 1
        detours[at] = detour
        kept = min(kept + 1, DETOURS)
    return kept


@inner
def search_path(space: SearchSpace, index: int, heuristic_weight: float) -> None:
    store, used, scratch = space.links, space.links.used[0], space.scratch
    link = store.links[index]
    source, target = as_int(link["source"]), as_int(link["target"])
    link["seconds"] = find_path(
        space.graph, space.clock, source, target, 0.0, BY_AVERAGE, heuristic_weight, scratch
    )
    stop = -1
    if link["seconds"] < np.inf:
        stop = write_path(scratch.labels, target, store.steps, used["steps"])
    if stop < 0:
        link["seconds"], stop = np.inf, used["steps"]
    link["first_step"], link["stop_step"], used["steps"] = used["steps"], stop, stop


@inline
def neighbours(space: SearchSpace, edge: int, direction: int) -> tuple[int, int]:
    """The range of `links.near` with the genes nearest ahead of an edge, or behind it."""
    row = space.links.rows[2 * edge + direction]
    if row["first"] == 0:
        _search_neighbours(space, as_int(edge), as_int(direction))
    return as_int(row["first"]), as_int(row["stop"])


@inner
def _search_neighbours(space: SearchSpace, edge: int, direction: int) -> None:
    store, used, scratch, graph = space.links, space.links.used[0], space.scratch, space.graph
    if used["near"] + NEIGHBOURS > used["near_stop"]:
        return
    turns = graph.ahead if direction == AHEAD else graph.behind
    quota = as_int(NEIGHBOURS)
    count = sweep(turns, graph.cost, edge, graph.cost, np.inf, space.is_gene, quota, scratch)
    for index in range(count):
        near, found = store.near[used["near"] + index], scratch.found[index]
        near["edge"], near["seconds"] = found, scratch.labels[found]["time"]
        near["cost"], near["peak"] = graph.cost[found], space.peak[found]
    row = store.rows[2 * edge + direction]
    row["first"], row["stop"] = used["near"], used["near"] + count
    used["near"] += count


@inline
def added_time(clock: Clock, extra: float) -> float:
    """The divisor of a detour's rate, which keeps a detour that costs nothing finite."""
    return max(extra, 0.0) + 2e-4 * (clock.deadline - clock.depart)
