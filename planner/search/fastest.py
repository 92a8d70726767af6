"""The fastest route, and the reason if there is none."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from planner.model.errors import BlockedError, NoRouteError
from planner.model.problem import CLOSED, OPEN, Closures, Problem
from planner.model.route import Route
from planner.model.times import DAY, MINUTE
from planner.search.core.chromosome import Chromosome
from planner.search.core.dawdling import dawdling_path
from planner.search.core.region import Region, find_region
from planner.search.two_td.decoder import Decoder

LONGEST_TRIP_SECONDS = 7.0 * DAY


def fastest_within_budget(problem: Problem) -> tuple[Region, Chromosome]:
    region = find_region(problem)
    fastest = _fastest(region) if region else None
    if region and fastest and fastest.valid:
        return region, fastest
    raise _why_not(problem)


def _fastest(region: Region) -> Chromosome | None:
    decoder = Decoder(region)
    found = decoder.fastest()
    if not region.has_closures:
        return found
    arrival = region.clock.depart + found.route.travel_seconds if found else np.inf
    path = dawdling_path(region, min(arrival - 1e-3, region.clock.deadline))
    if path is None and found:
        path = decoder.trace.path[: len(found.route.edges) + len(found.route.stops) + 1].copy()
    if path is None:
        return None
    # Only this very path is known to get through, so all of its arcs are genes.
    decoder.trace.path[: len(path)] = path
    return Chromosome.along(region, decoder.trace, len(path), np.arange(len(path) - 1))


def _however_long(problem: Problem) -> Route | None:
    region = find_region(replace(problem, budget=LONGEST_TRIP_SECONDS, comfort=None))
    fastest = Decoder(region).fastest() if region else None
    return fastest.route if fastest else None


def _why_not(problem: Problem) -> NoRouteError:
    fastest, too_slow = _however_long(problem), ""
    if fastest:
        minutes, stays = fastest.travel_seconds / MINUTE, sum(leg.stay for leg in problem.legs)
        through = (
            f" through the stops, with their {stays / MINUTE:g} min,"
            if len(problem.legs) > 1
            else ""
        )
        remedy = "shorten or drop a stop" if through else "pick a nearer destination"
        too_slow = (
            f"Even the fastest route{through} takes {minutes:.1f} min, and the budget is "
            f"{problem.budget / MINUTE:g} min. Raise the budget to at least {int(minutes) + 1} "
            f"min, or {remedy}."
        )
    if problem.closures.row.any():
        always_open = Closures.none(len(problem.closures.row))
        unhindered = _however_long(replace(problem, closures=always_open))
        would_do = unhindered and (not fastest or unhindered.travel_seconds <= problem.budget)
        if unhindered and would_do and (closure := _first_closure(problem, unhindered)):
            return BlockedError(too_slow, *closure)
    ends = "through the stops " if len(problem.legs) > 1 else ""
    return NoRouteError(
        too_slow
        or f"No route leads from the start {ends}to the destination: one-way streets, closures or "
        "open water lie between them, and ferries are not used. Move a point or reopen a street."
    )


def _first_closure(problem: Problem, route: Route) -> tuple[int, float] | None:
    """The first edge of the route that is barred when it is met, and that time of day."""
    states, rows = problem.closures.states, problem.closures.row[route.edges]
    for step in np.flatnonzero(rows).tolist():
        enter, leave = (
            problem.depart + at[step] for at in (route.enter_seconds, route.leave_seconds)
        )
        times = np.append(np.arange(enter, leave, MINUTE / 2), leave)
        met = states.at(times, np.full(len(times), rows[step]))
        is_barred = met == CLOSED
        is_barred[0] |= met[0] != OPEN and route.shares[step, 0] == 0
        if is_barred.any():
            return int(route.edges[step]), float(times[np.argmax(is_barred)])
    return None
