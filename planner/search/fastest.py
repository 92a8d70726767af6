"""The fastest route, and the reason if there is none."""

from __future__ import annotations

from dataclasses import replace

from planner.model.errors import NoRouteError
from planner.model.problem import Problem
from planner.model.times import DAY, MINUTE
from planner.search.core.chromosome import Chromosome
from planner.search.core.region import Region, find_region
from planner.search.two_td.decoder import Decoder

LONGEST_TRIP_SECONDS = 7.0 * DAY


def fastest_within_budget(problem: Problem) -> tuple[Region, Chromosome]:
    region = find_region(problem)
    fastest = Decoder(region).fastest() if region else None
    if region and fastest and fastest.valid:
        return region, fastest
    everywhere = find_region(replace(problem, budget=LONGEST_TRIP_SECONDS))
    fastest = Decoder(everywhere).fastest() if everywhere else None
    if fastest is None:
        raise NoRouteError(
            "No route leads from the start to the destination: one-way streets, closures or open "
            "water lie between them, and ferries are not used. Move a point or reopen a street."
        )
    minutes = fastest.route.travel_seconds / MINUTE
    raise NoRouteError(
        f"Even the fastest route takes {minutes:.1f} min, and the budget is "
        f"{problem.budget / MINUTE:g} min. Raise the budget to at least {int(minutes) + 1} min, "
        "or pick a nearer destination."
    )
