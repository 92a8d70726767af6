"""The ways in which local search disturbs a tour before filling it again."""

from __future__ import annotations

import numpy as np

from planner.model.arrays import Array
from planner.search.core.jit import as_int, inline, inner
from planner.search.core.paths import lower_bound
from planner.search.core.rng import below, uniform
from planner.search.genetic.link_store import AHEAD, BEHIND
from planner.search.genetic.links import SearchSpace, neighbours
from planner.search.genetic.tour import OPEN, ROUND, Workspace, insert_after, mirror, remove

REVERSE_SHARE, RELOCATE_SHARE = 0.08, 0.08
RUIN_SHARE, NEAR_SHARE = 0.9, 0.35  # of the other moves, which may do both
OPENED_LINKS = 3


@inline
def _length(workspace: Workspace, longest: float) -> int:
    """Mostly short, sometimes up to `longest`."""
    return 1 + int(longest * uniform(workspace.rng) ** 2)


@inner
def _stop_near(
    space: SearchSpace, workspace: Workspace, tour: Array, count: int, position: int, direction: int
) -> int:
    """A stop that is near another on the map but not next to it in the tour, or -1."""
    first, stop = neighbours(space, tour[position]["edge"], direction)
    roads = space.clock.roads
    for slot in range(first + int((stop - first) * uniform(workspace.rng) ** 2), stop):
        street = roads[space.links.near[slot]["edge"]]["street"]
        place = workspace.place[street]
        is_there = place < count - 1 and roads[tour[place]["edge"]]["street"] == street
        if is_there and abs(place - position) > 1:
            return place
    return -1


@inline
def _turn_round(space: SearchSpace, tour: Array, first: int, last: int, spare: int) -> None:
    mirror(tour, first, last, spare)
    for index in range(first, last + 1):
        twin = space.clock.roads[tour[index]["edge"]]["twin"]
        if twin >= 0:
            tour[index]["edge"], tour[index]["onward"] = twin, -1


@inner
def _reverse(space: SearchSpace, workspace: Workspace, tour: Array, count: int) -> None:
    """Travel a stretch the other way (2-opt), between two stops that are near each other."""
    first = below(workspace.rng, count - 1)
    last = _stop_near(space, workspace, tour, count, first, as_int(AHEAD))
    if last < 0 or uniform(workspace.rng) < 0.1:
        last = min(first + _length(workspace, 3.0), count - 2)
    first, last = min(first, last), max(first, last)
    _turn_round(space, tour, first + 1, last, count)


@inner
def _relocate(space: SearchSpace, workspace: Workspace, tour: Array, count: int) -> None:
    """Move a stretch to another part of the tour that passes nearby (or-opt)."""
    first = 1 + below(workspace.rng, count - 2)
    after = _stop_near(space, workspace, tour, count, first, as_int(BEHIND))
    last = _stop_near(space, workspace, tour, count, first - 1, as_int(AHEAD)) - 1
    if last < first or uniform(workspace.rng) < 0.5:
        last = min(first + _length(workspace, 8.0) - 1, count - 2)
    if after < 0:
        after = below(workspace.rng, count - 1)
    if first - 1 <= after <= last:
        return
    if uniform(workspace.rng) < 0.4:
        _turn_round(space, tour, first, last, count)
    low, middle, high = (after + 1, first, last) if after < first else (first, last + 1, after)
    mirror(tour, low, middle - 1, count)
    mirror(tour, middle, high, count)
    mirror(tour, low, high, count)


@inner
def _ruin(space: SearchSpace, workspace: Workspace, tour: Array, count: int) -> tuple[int, int]:
    """Remove a stretch, and often a second one. Returns the new count and where the gap opens."""
    centre = 1 + below(workspace.rng, count - 2)
    other, kind = -1, uniform(workspace.rng)
    if kind < 0.3:
        other = _stop_near(space, workspace, tour, count, centre, as_int(AHEAD))
    elif kind < 0.5:
        other = 1 + below(workspace.rng, count - 2)
    first = 1
    # The later stretch goes first, so that the earlier one keeps its position.
    for position in (max(centre, other), min(centre, other)):
        if 0 < position < count - 1:
            street = space.clock.roads[tour[position]["edge"]]["street"]
            if street >= 0 and uniform(workspace.rng) < 0.3:
                workspace.held[street] = workspace.counters[
                    ROUND
                ]  # or it would mostly be put straight back
            length = _length(workspace, 10.0)
            first = max(1, position - below(workspace.rng, length))
            count = remove(tour, count, first, length)
    return count, first - 1


@inner
def _add_near_gene(
    space: SearchSpace, workspace: Workspace, tour: Array, count: int, gap: int
) -> int:
    """Force a detour. One that does not pay by itself may lead to several that do."""
    direction = below(workspace.rng, 2)
    first, stop = neighbours(space, tour[gap + direction]["edge"], direction)
    if first == stop:
        return count
    edge = space.links.near[first + below(workspace.rng, stop - first)]["edge"]
    rival = space.links.near[first + below(workspace.rng, stop - first)]["edge"]
    edge = rival if space.peak[rival] > space.peak[edge] else edge
    place, roads = workspace.place[space.clock.roads[edge]["street"]], space.clock.roads
    if 0 < place < count - 1 and roads[tour[place]["edge"]]["street"] == roads[edge]["street"]:
        count = remove(tour, count, place, 1)
        gap -= place <= gap
    return insert_after(tour, count, gap, edge)


@inner
def _add_far_gene(
    space: SearchSpace, workspace: Workspace, tour: Array, count: int, genes: Array
) -> int:
    """Send the tour to a valuable gene anywhere, in place of the stretch that is best given up."""
    edge = genes[int(len(genes) * uniform(workspace.rng) ** 4)]
    marks, clock = space.graph.landmarks, space.clock
    gap, least, spare = 0, np.inf, clock.deadline - clock.depart
    for index in range(count - 1):
        spare -= tour[index]["seconds"]
        distance = lower_bound(marks, tour[index]["edge"], edge) * (1 + uniform(workspace.rng))
        if distance < least:
            gap, least = index, distance
    first, last = gap, gap + 1
    spare += tour[gap]["seconds"]
    while first > 0 or last < count - 1:
        there = lower_bound(marks, tour[first]["edge"], edge)
        if there + lower_bound(marks, edge, tour[last]["edge"]) <= spare:
            break
        if last == count - 1 or (first > 0 and uniform(workspace.rng) < 0.5):
            first -= 1
            spare += tour[first]["seconds"]
        else:
            spare += tour[last]["seconds"]
            last += 1
    return insert_after(tour, remove(tour, count, first + 1, last - first - 1), first, edge)


@inner
def _add_wander(space: SearchSpace, workspace: Workspace, tour: Array, count: int, gap: int) -> int:
    """Take a few turns at random. A traveller who never waits can only be late by a longer way."""
    ahead, edge, end = space.graph.ahead, tour[gap]["edge"], tour[count - 1]["edge"]
    if uniform(workspace.rng) < 0.5:
        count = remove(tour, count, gap + 1, _length(workspace, 8.0))
    for _ in range(_length(workspace, 8.0)):
        choices = ahead.stop[edge] - ahead.first[edge]
        if choices == 0:
            break
        edge = ahead.edges[ahead.first[edge] + below(workspace.rng, choices)]
        if edge == end:
            break
        count, gap = insert_after(tour, count, gap, edge), gap + 1
    return count


@inline
def perturb(
    space: SearchSpace,
    workspace: Workspace,
    tour: Array,
    count: int,
    genes: Array,
    far: float,
    wander: float,
) -> int:
    """Make one move at random, and return the new number of stops."""
    kind = uniform(workspace.rng)
    if uniform(workspace.rng) < wander:
        count = _add_wander(space, workspace, tour, count, below(workspace.rng, count - 1))
    elif kind < far or count == 2:
        count = _add_far_gene(space, workspace, tour, count, genes)
    elif kind < far + REVERSE_SHARE:
        _reverse(space, workspace, tour, count)
    elif kind < far + REVERSE_SHARE + RELOCATE_SHARE:
        _relocate(space, workspace, tour, count)
    else:
        gap = below(workspace.rng, count - 1)
        if uniform(workspace.rng) < RUIN_SHARE:
            count, gap = _ruin(space, workspace, tour, count)
        if uniform(workspace.rng) < NEAR_SHARE:
            count = _add_near_gene(space, workspace, tour, count, gap)
    # Time that is saved in one place can then be spent in another.
    for _ in range(OPENED_LINKS):
        tour[below(workspace.rng, count - 1)]["choice"] = OPEN
    return count
