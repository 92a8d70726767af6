"""Comparisons and sweeps as files."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from planner.exports.routes import report
from planner.studies.compare import Comparison
from planner.studies.runner import Run
from planner.tables.writing import write_csv


def sweep_report(run: Run, sweep: Sequence[Run]) -> bytes:
    opened = run.reopened()
    return report(opened, opened.route, sweep)


def sweep_csv(sweep: Sequence[Run]) -> bytes:
    rows = (
        (
            run.scenario.query.depart,
            run.scenario.query.budget_minutes,
            run.route.utility,
            run.route.travel_seconds,
            run.fastest.utility,
        )
        for run in sweep
    )
    return write_csv(
        ("depart", "budget_minutes", "utility", "travel_seconds", "fastest_utility"), rows
    )


def comparison_csv(comparison: Comparison) -> bytes:
    runs = comparison.to_dict()["runs"]
    baselines = {f"{name}_utility": route.utility for name, route in comparison.baselines().items()}
    rows = [{**run, "rules": "+".join(run["rules"]), **baselines} for run in runs]
    return write_csv(list(rows[0]), (list(row.values()) for row in rows))


def comparison_html(comparison: Comparison) -> bytes:
    from planner.exports.report import comparison_report

    return comparison_report(comparison).encode(errors="replace")


COMPARISON_FORMATS: dict[str, Callable[[Comparison], bytes]] = {
    ".csv": comparison_csv,
    ".html": comparison_html,
}
