"""A plan in words: the outcome, the settings and the itinerary."""

from __future__ import annotations

from dataclasses import asdict
from itertools import groupby
from typing import NamedTuple

import numpy as np

from planner.model.area import Area, Kind
from planner.model.choices import MODES, SOLVERS, TRAFFIC_PROFILES
from planner.model.problem import Route
from planner.model.query import format_place
from planner.model.times import MINUTE, format_clock, format_duration
from planner.model.weights import LAYERS
from planner.profiles.travel import travel
from planner.scenario import OLD_AREA, Plan, Scenario
from planner.views import style

# Crossings and other scraps with no name are listed with the street before them.
SCRAP_METRES = 40.0


class Leg(NamedTuple):
    enter_seconds: float
    seconds: float
    street: str
    metres: float
    utility: float
    reason: str


def outcome(plan: Plan, route: Route | None = None) -> str:
    route, fastest = route or plan.route, plan.result.fastest
    duration, points = format_duration(route.travel_seconds), style.format_points(route.utility)
    if not len(fastest.edges):
        return (
            f"A round trip of {duration}, worth {points} points"
            if len(route.edges)
            else "Nothing to gain by setting out"
        )
    if np.array_equal(route.edges, fastest.edges):
        return f"The fastest route: {duration}, worth {points} points"
    minutes = round((route.travel_seconds - fastest.travel_seconds) / MINUTE)
    longer = f"{minutes} minute{'s' * (minutes > 1)} longer" if minutes else "Under a minute longer"
    if not fastest.utility:
        return f"{longer}, for {points} points where the fastest route earns none"
    noun = "scenery" if list(plan.scenario.mix.layers()) == ["scenery"] else "value"
    return f"{longer}, {route.utility / fastest.utility:.1f}× the {noun} of the fastest route"


def figures(plan: Plan, route: Route | None = None) -> str:
    route, area, depart = (
        route or plan.route,
        plan.scenario.area,
        plan.scenario.query.depart_seconds,
    )
    return (
        f"{format_clock(depart)} to {format_clock(depart + route.travel_seconds + MINUTE / 2)}"
        f" · {format_duration(route.travel_seconds)} · {style.format_distance(route.metres(area))}"
        f" · {style.format_points(route.utility)} points · {route.retraced_share(area):.0%} "
        "retraced"
    )


def itinerary(scenario: Scenario, route: Route) -> list[Leg]:
    area, streets = scenario.area, route.streets(scenario.area)
    metres, leave = area.streets["metres"][streets], route.leave_seconds
    reasons = scenario.mix.main_reasons(
        streets, scenario.query.depart_seconds + route.enter_seconds
    )
    names: list[str] = []
    for name, run in groupby(
        range(len(streets)), lambda step: area.name_beside(int(streets[step]))
    ):
        steps = list(run)
        is_scrap = (
            names
            and metres[steps].sum() < SCRAP_METRES
            and not area.streets["name"][streets[steps]].any()
        )
        names += [names[-1] if is_scrap else name or area.street_name(streets[steps[0]])] * len(
            steps
        )
    legs = []
    for name, run in groupby(range(len(streets)), names.__getitem__):
        steps = list(run)
        best, enter = max(steps, key=route.earned.__getitem__), float(route.enter_seconds[steps[0]])
        totals = float(metres[steps].sum()), float(route.earned[steps].sum())
        legs.append(
            Leg(
                enter,
                leave[steps[-1]] - enter,
                name,
                *totals,
                reasons[best] if route.earned[best] else "",
            )
        )
    return legs


def itinerary_rows(scenario: Scenario, route: Route) -> list[dict[str, object]]:
    return [
        {
            "Time": format_clock(scenario.query.depart_seconds + leg.enter_seconds),
            "Street": leg.street,
            "Metres": round(leg.metres),
            "Points": round(leg.utility, 1),
            "Why": leg.reason,
        }
        for leg in itinerary(scenario, route)
    ]


def settings_rows(scenario: Scenario) -> dict[str, str]:
    query, values, settings = scenario.query, scenario.values, scenario.settings
    weights, limit = asdict(values.weights), settings.time_limit
    return {
        "Area": scenario.area.name,
        "From": format_place(query.start),
        "To": "Back to the start" if query.destination is None else format_place(query.destination),
        "Departure": f"{query.date:%A} {query.date}, {format_clock(query.depart_seconds)}",
        "Budget": f"{query.budget_minutes:g} min",
        "Mode": f"{MODES[query.mode]}; {query.u_turns} U-turns",
        "Layers": ", ".join(f"{LAYERS[n].title} × {weights[n]:g}" for n in scenario.mix.layers())
        or "None",
        "Edits": f"{len(values.edits):,} values, {len(values.closed):,} closed streets",
        "Traffic": TRAFFIC_PROFILES[values.traffic]
        if isinstance(values.traffic, str)
        else "Your table",
        "Search": SOLVERS[settings.solver],
        "Rules": style.rules_title(settings.rules),
        "Effort": (f"{limit:g} s" if limit else f"{settings.generations} generations")
        + f", seed {settings.seed}",
    }


def area_figures(area: Area) -> str:
    width, height = area.box.size_km
    by_mode = ", ".join(f"{len(travel(area, mode).open_streets):,} to {mode}" for mode in MODES)
    places = int((area.features["kind"] != Kind.SEA).sum())
    return (
        f"{width:.1f} × {height:.1f} km · {len(area.nodes):,} junctions · streets: {by_mode}"
        f" · {places:,} parks, waters and sights"
    )


def area_notes(scenario: Scenario) -> list[str]:
    """What was skipped or guessed in reading the area, and in applying the mode's profile."""
    age = [OLD_AREA] if scenario.area.predates_facts else []
    return [*age, *scenario.area.notes, *scenario.travel.notes]
