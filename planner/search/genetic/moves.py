"""The ways in which local search perturbs a tour before filling it again."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array
from planner.search.core.jit import as_int, inline, inner
from planner.search.core.paths import lower_bound
from planner.search.core.rng import below, uniform
from planner.search.genetic.link_store import AHEAD, BEHIND
from planner.search.genetic.links import SearchSpace, neighbours
from planner.search.genetic.tour import ROUND, UNDECIDED, Workspace, insert_after, mirror, remove


class MoveParams(NamedTuple):
    """Shares are probabilities, and lengths count waypoints."""

    far_share: float = 0.02  # send the tour to a gene anywhere
    far_bias: float = 4.0  # the higher, the more often that is one of the most valuable
    wander_share: float = 0.02  # take turns at random
    wander_length: float = 8.0
    wander_ruin_share: float = 0.5  # of wanders: first remove a stretch
    reverse_share: float = 0.09
    short_reverse_share: float = 0.1  # of reversals: only the next few waypoints
    short_reverse_length: float = 3.0
    relocate_share: float = 0.08
    short_relocate_share: float = 0.5  # of relocations: a stretch of any length up to the next
    short_relocate_length: float = 8.0
    turned_relocate_share: float = 0.4  # of relocations: also reversed
    ruin_share: float = 0.9  # this and the next are of the other moves, which may do both
    near_share: float = 0.18  # force a detour
    ruin_length: float = 10.0
    near_ruin_share: float = 0.3  # of ruins: with a second stretch near the first
    far_ruin_share: float = 0.2  # or anywhere
    tabu_share: float = 0.3  # of ruined stretches: the central gene may not be put straight back
    opened_links: int = 4  # so that time saved in one place can be spent in another


@inline
def _happens(workspace: Workspace, share: float) -> bool:
    return uniform(workspace.rng) < share


@inline
def _length(workspace: Workspace, longest: float) -> int:
    """Mostly short, sometimes up to `longest`."""
    return 1 + int(longest * uniform(workspace.rng) ** 2)


@inline
def _position_of(
    space: SearchSpace, workspace: Workspace, tour: Array, count: int, arc: int
) -> int:
    """The waypoint that has the same best place as this gene, or -1."""
    place = space.clock.roads[arc]["place"]
    position = workspace.position[place]
    is_there = (
        0 < position < count - 1 and space.clock.roads[tour[position]["arc"]]["place"] == place
    )
    return position if is_there else -1


@inner
def _waypoint_near(
    space: SearchSpace, workspace: Workspace, tour: Array, count: int, position: int, direction: int
) -> int:
    """A waypoint that is near another on the map but not next to it in the tour, or -1."""
    first, stop = neighbours(space, tour[position]["arc"], direction)
    for slot in range(first + int((stop - first) * uniform(workspace.rng) ** 2), stop):
        other = _position_of(space, workspace, tour, count, space.links.near[slot]["arc"])
        if other >= 0 and abs(other - position) > 1:
            return other
    return -1


@inline
def _turn_round(space: SearchSpace, tour: Array, first: int, last: int, spare: int) -> None:
    mirror(tour, first, last, spare)
    for index in range(first, last + 1):
        twin = space.clock.roads[tour[index]["arc"]]["twin"]
        if twin >= 0:
            tour[index]["arc"], tour[index]["onward"] = twin, -1


@inner
def _reverse(
    space: SearchSpace, workspace: Workspace, tour: Array, count: int, params: MoveParams
) -> None:
    """Travel a stretch the other way (2-opt), between two waypoints that are near each other."""
    first = below(workspace.rng, count - 1)
    last = _waypoint_near(space, workspace, tour, count, first, as_int(AHEAD))
    if last < 0 or _happens(workspace, params.short_reverse_share):
        last = min(first + _length(workspace, params.short_reverse_length), count - 2)
    _turn_round(space, tour, min(first, last) + 1, max(first, last), count)


@inner
def _relocate(
    space: SearchSpace, workspace: Workspace, tour: Array, count: int, params: MoveParams
) -> None:
    """Move a stretch to another part of the tour that passes nearby (or-opt)."""
    first = 1 + below(workspace.rng, count - 2)
    after = _waypoint_near(space, workspace, tour, count, first, as_int(BEHIND))
    last = _waypoint_near(space, workspace, tour, count, first - 1, as_int(AHEAD)) - 1
    if last < first or _happens(workspace, params.short_relocate_share):
        last = min(first + _length(workspace, params.short_relocate_length) - 1, count - 2)
    if after < 0:
        after = below(workspace.rng, count - 1)
    if first - 1 <= after <= last:
        return
    if _happens(workspace, params.turned_relocate_share):
        _turn_round(space, tour, first, last, count)
    # Three reversals swap two neighbouring stretches.
    low, middle, high = (after + 1, first, last) if after < first else (first, last + 1, after)
    mirror(tour, low, middle - 1, count)
    mirror(tour, middle, high, count)
    mirror(tour, low, high, count)


@inner
def _ruin(
    space: SearchSpace, workspace: Workspace, tour: Array, count: int, params: MoveParams
) -> tuple[int, int]:
    """Remove a stretch, and often a second one. Returns the new count and where the gap opens."""
    centre = 1 + below(workspace.rng, count - 2)
    other, kind = -1, uniform(workspace.rng)
    if kind < params.near_ruin_share:
        other = _waypoint_near(space, workspace, tour, count, centre, as_int(AHEAD))
    elif kind < params.near_ruin_share + params.far_ruin_share:
        other = 1 + below(workspace.rng, count - 2)
    first = 1
    # The later stretch goes first, so that the earlier one keeps its position.
    for position in (max(centre, other), min(centre, other)):
        if 0 < position < count - 1:
            place = space.clock.roads[tour[position]["arc"]]["place"]
            if place >= 0 and _happens(workspace, params.tabu_share):
                workspace.held[place] = workspace.counters[ROUND]
            length = _length(workspace, params.ruin_length)
            first = max(1, position - below(workspace.rng, length))
            count = remove(tour, count, first, length)
    return count, first - 1


@inner
def _add_near_gene(
    space: SearchSpace, workspace: Workspace, tour: Array, count: int, gap: int
) -> int:
    """Force a detour. One that does not pay by itself may lead to several that do."""
    direction = below(workspace.rng, 2)
    first, stop = neighbours(space, tour[gap + direction]["arc"], direction)
    if first == stop:
        return count
    arc = space.links.near[first + below(workspace.rng, stop - first)]["arc"]
    rival = space.links.near[first + below(workspace.rng, stop - first)]["arc"]
    arc = rival if space.peak[rival] > space.peak[arc] else arc
    position = _position_of(space, workspace, tour, count, arc)
    if position > 0:
        count = remove(tour, count, position, 1)
        gap -= position <= gap
    return insert_after(tour, count, gap, arc)


@inner
def _add_far_gene(
    space: SearchSpace, workspace: Workspace, tour: Array, count: int, arc: int
) -> int:
    """Send the tour to a gene anywhere, in place of the stretch that is best given up."""
    marks, roads = space.graph.landmarks, space.clock.roads
    gap, least, spare = 0, np.inf, space.clock.deadline - space.clock.depart
    for index in range(count - 1):
        spare -= tour[index]["seconds"]
        distance = lower_bound(marks, roads, tour[index]["arc"], arc) * (1 + uniform(workspace.rng))
        if distance < least and roads[arc]["leg"] <= roads[tour[index + 1]["arc"]]["leg"]:
            gap, least = index, distance
    first, last = gap, gap + 1
    spare += tour[gap]["seconds"]
    while first > 0 or last < count - 1:
        there = lower_bound(marks, roads, tour[first]["arc"], arc)
        if there + lower_bound(marks, roads, arc, tour[last]["arc"]) <= spare:
            break
        if last == count - 1 or (first > 0 and _happens(workspace, 0.5)):
            first -= 1
            spare += tour[first]["seconds"]
        else:
            spare += tour[last]["seconds"]
            last += 1
    return insert_after(tour, remove(tour, count, first + 1, last - first - 1), first, arc)


@inner
def _add_wander(
    space: SearchSpace, workspace: Workspace, tour: Array, count: int, params: MoveParams
) -> int:
    """Take a few turns at random. A traveller who never waits can only be late by a longer way."""
    gap = below(workspace.rng, count - 1)
    ahead, arc, end = space.graph.ahead, tour[gap]["arc"], tour[count - 1]["arc"]
    if _happens(workspace, params.wander_ruin_share):
        count = remove(tour, count, gap + 1, _length(workspace, params.wander_length))
    for _ in range(_length(workspace, params.wander_length)):
        choices = ahead.stop[arc] - ahead.first[arc]
        if choices == 0:
            break
        arc = ahead.arcs[ahead.first[arc] + below(workspace.rng, choices)]
        if arc == end:
            break
        count, gap = insert_after(tour, count, gap, arc), gap + 1
    return count


@inline
def perturb(
    space: SearchSpace,
    workspace: Workspace,
    tour: Array,
    count: int,
    genes: Array,
    params: MoveParams,
) -> int:
    """Make one move at random, and return the new number of waypoints."""
    kind = uniform(workspace.rng)
    if _happens(workspace, params.wander_share):
        count = _add_wander(space, workspace, tour, count, params)
    elif kind < params.far_share or count == 2:
        arc = as_int(genes[int(len(genes) * uniform(workspace.rng) ** params.far_bias)])
        count = _add_far_gene(space, workspace, tour, count, arc)
    elif kind < params.far_share + params.reverse_share:
        _reverse(space, workspace, tour, count, params)
    elif kind < params.far_share + params.reverse_share + params.relocate_share:
        _relocate(space, workspace, tour, count, params)
    else:
        gap = below(workspace.rng, count - 1)
        if _happens(workspace, params.ruin_share):
            count, gap = _ruin(space, workspace, tour, count, params)
        if _happens(workspace, params.near_share):
            count = _add_near_gene(space, workspace, tour, count, gap)
    for _ in range(params.opened_links):
        tour[below(workspace.rng, count - 1)]["choice"] = UNDECIDED
    return count
