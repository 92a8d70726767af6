"""The score by departure time and by budget."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from planner.model.problem import OUTING_SHARE
from planner.model.times import DAY, MINUTE, format_clock, parse_clock
from planner.scenario import Scenario
from planner.studies.runner import Run, Study, check_run_count


def departures_between(first: str, last: str, every_minutes: int) -> list[str]:
    """A last departure before the first is on the other side of midnight."""
    start, end = parse_clock(first), parse_clock(last)
    offsets = range(
        0,
        min(end - start if end >= start else end + DAY - start, DAY - 1) + 1,
        every_minutes * MINUTE,
    )
    return [format_clock(start + offset) for offset in offsets]


def start_sweep(
    scenario: Scenario,
    departures: Sequence[str],
    budgets: Sequence[float],
    workers: int | None = None,
    **effort: Any,
) -> Study:
    check_run_count(len(departures) * len(set(budgets)))
    runs = [
        {"depart": depart, "budget_minutes": budget, **effort}
        for depart in departures
        for budget in sorted(set(budgets))
    ]
    return Study(scenario, runs, workers)


def sweep_points(study: Study) -> list[Run]:
    """A route that fits one budget fits a larger one, so more time never shows a lower score.

    But a loop that must set out is not carried to a budget for which it is too short.
    """
    points: list[Run] = []
    for run in study.runs():
        smaller = points[-1] if points else run
        same_start = smaller.scenario.query.depart == run.scenario.query.depart
        least = OUTING_SHARE * run.scenario.query.budget_seconds * run.scenario.sets_out
        is_long_enough = smaller.route.travel_seconds >= min(least, run.route.travel_seconds)
        carried = same_start and is_long_enough and smaller.route.merit > run.route.merit
        points.append(run.with_route(smaller.route) if carried else run)
    return points


def best_departure(points: Sequence[Run], budget: float) -> Run:
    """The earliest wins a tie."""
    rivals = [point for point in points if point.scenario.query.budget_minutes == budget]
    return max(rivals, key=lambda point: point.route.merit[0])
