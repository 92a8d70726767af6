"""Comparisons, sweeps and variants as files."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from planner.exports.routes import report
from planner.scenario import Scenario, Variant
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
            *map(
                _tidy,
                (
                    run.route.utility,
                    run.route.travel_seconds,
                    run.outcome.fastest.utility,
                    run.route.cost,
                ),
            ),
        )
        for run in sweep
    )
    return write_csv(
        ("depart", "budget_minutes", "utility", "travel_seconds", "fastest_utility", "cost"), rows
    )


def comparison_csv(comparison: Comparison) -> bytes:
    baselines = {name: dict(routes) for name, routes in comparison.baseline_routes().items()}
    rows = [
        {
            **row,
            "rules": "+".join(row["rules"]),
            **{
                f"{name}_utility": routes[trip].utility if trip in routes else ""
                for name, routes in baselines.items()
            },
            "generations": run.outcome.generations,
            "search_seconds": round(run.outcome.search_seconds, 3),
        }
        for row, (trip, run) in zip(comparison.run_rows(), comparison.entries, strict=True)
    ]
    return write_csv(list(rows[0]), (list(map(_tidy, row.values())) for row in rows))


def _tidy(cell: object) -> object:
    """Without the last digits, which only show in what order the numbers were added."""
    return float(f"{cell:.8g}") if isinstance(cell, float) else cell


def comparison_html(comparison: Comparison) -> bytes:
    from planner.exports.report import comparison_report

    return comparison_report(comparison).encode(errors="replace")


def what_if_html(scenario: Scenario, states: Sequence[Variant]) -> bytes:
    from planner.exports.report import what_if_report

    return what_if_report(scenario, states).encode(errors="replace")


COMPARISON_FORMATS: dict[str, Callable[[Comparison], bytes]] = {
    ".csv": comparison_csv,
    ".html": comparison_html,
}
