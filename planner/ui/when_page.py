"""When to go: utility by departure time and by budget."""

from __future__ import annotations

from functools import partial

import streamlit as st

from planner.exports import studies as exports
from planner.model import limits
from planner.model.query import STUDY_GENERATIONS
from planner.model.times import format_clock, format_duration, parse_clock
from planner.model.wording import format_points
from planner.studies.runner import Run, Study
from planner.studies.sweep import best_departure, departures_between, start_sweep, sweep_points
from planner.ui import widgets
from planner.ui.live_map import show_map
from planner.ui.study_frame import open_button, study_status, without_results
from planner.ui.work import Work
from planner.views import trip_charts
from planner.views.maps import routes_scene

BUDGET_FACTORS = (0.5, 0.75, 1, 1.25, 1.5, 2, 3)
USUAL_FACTORS = [0.75, 1, 1.25]
EXPLANATION = """
Places open and close, the sun sets, and traffic comes and goes. This page plans your trip for each
departure time and budget.

You will see the best time to leave and what more time would buy, and you can open any of the
results as your plan.
"""


def show(work: Work) -> None:
    _controls(work)
    widgets.refusals("first", "last")
    study, is_running = study_status(work, "sweep")
    if study and (points := sweep_points(study)):
        _results(work, study, points, is_running)
    elif not is_running:
        without_results(work, study, "When is this trip worth the most?", EXPLANATION)


def _controls(work: Work) -> None:
    budget = work.scenario.query.budget_minutes

    def minutes(factor: float) -> float:
        scaled = round(budget * factor, 0 if budget >= 4 else 3)
        return budget if factor == 1 else min(scaled, limits.BUDGET_MINUTES)

    def clock(label: str, key: str, default: str) -> str:
        shown = widgets.recall(key, default)
        widgets.typed(
            label,
            key,
            shown,
            lambda text: widgets.keep(key, format_clock(parse_clock(text))),
            width=130,
            decides_plan=False,
        )
        return str(shown)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        first, last = (
            clock("First departure", "first", "06:00"),
            clock("Last departure", "last", "22:00"),
        )
        every = widgets.kept(
            st.selectbox,
            "Every",
            "every",
            120,
            options=(5, 10, 15, 30, 60, 120, 180),
            format_func="{} min".format,
            width=120,
        )
        factors = widgets.kept(
            st.multiselect,
            "Budgets",
            "budgets",
            USUAL_FACTORS,
            options=BUDGET_FACTORS,
            format_func=lambda factor: f"{minutes(factor):g} min",
        )
        if st.button("Sweep", type="primary", icon=":material/play_arrow:"):
            base, departures = (
                work.scenario,
                departures_between(first, last, every),
            )
            effort = {
                "generations": min(STUDY_GENERATIONS, base.settings.generations),
                "time_limit": None,
            }
            work.start_study(
                "sweep",
                lambda: start_sweep(base, departures, [*map(minutes, factors or [1])], **effort),
            )


def _results(work: Work, study: Study, points: list[Run], is_running: bool) -> None:
    def title(index: int) -> str:
        query = points[index].scenario.query
        return (
            f"{query.depart} with {query.budget_minutes:g} min: "
            f"{format_points(points[index].route.score)} points"
        )

    budgets = {point.scenario.query.budget_minutes for point in points}
    budget = min(budgets, key=lambda minutes: abs(minutes - study.base.query.budget_minutes))
    best, key = best_departure(points, budget), f"point-{study.token}-{len(points)}"
    left, right = st.columns(2, gap="medium")
    with right, st.container(gap="xsmall"):
        map_place = st.container()
        with st.container(horizontal=True, vertical_alignment="bottom"):
            chosen = widgets.kept(
                st.selectbox,
                "Route to show",
                key,
                points.index(best),
                options=range(len(points)),
                format_func=title,
            )
            run = points[chosen]
            open_button(work, study, run)
        label = (
            f"Leaving at {run.scenario.query.depart}, {format_duration(run.route.travel_seconds)}"
        )
        scene = routes_scene(
            run.scenario, {label: run.route}, run.outcome.fastest, f"study {work.id}"
        )
        scene.shade(run.scenario, run.scenario.query.depart_seconds)
        with map_place:
            show_map(scene, "when-map", above=18)
        if not is_running:
            with st.container(horizontal=True):
                widgets.download(
                    "Report (HTML)",
                    work.scenario.name,
                    ".html",
                    partial(exports.sweep_report, run, points),
                )
                widgets.download(
                    "Every run (CSV)",
                    f"{work.scenario.name} sweep",
                    ".csv",
                    partial(exports.sweep_csv, points),
                )
    with left, st.container(gap="xsmall"):
        with st.container(gap=None):
            widgets.say(
                f"Best departure{' so far' * is_running}: {best.scenario.query.depart}, worth "
                f"{format_points(best.route.score)} points in {budget:g} min",
                "headline",
            )
            skipped = " Budgets shorter than the fastest route are left out." * bool(
                study.impossible
            )
            widgets.say(
                "Click a point to see its route. Differences of a few per cent can be the "
                f"search's noise.{skipped}",
                "note",
            )
        pick = partial(widgets.keep, key)
        widgets.pickable_chart(
            trip_charts.by_departure(points, chosen), "by-departure", "point", pick
        )
        widgets.say(
            f"What more time buys, leaving at {run.scenario.query.depart}", "headline small"
        )
        widgets.pickable_chart(trip_charts.by_budget(points, chosen), "by-budget", "point", pick)
