"""Plan: set the trip, and see the best route."""

from __future__ import annotations

import contextlib
from functools import partial

import streamlit as st

from planner.exports import routes as exports
from planner.model.errors import BywayError
from planner.model.geo import Point
from planner.model.problem import Route
from planner.model.times import format_duration
from planner.scenario import Plan
from planner.studies.sweep import sweep_points
from planner.ui import status, widgets
from planner.ui.live_map import Event, show_map
from planner.ui.trip_controls import advanced_controls, move_end, search_controls, trip_controls
from planner.ui.work import Work
from planner.views import style, summary
from planner.views.maps import draw_plan, trip_scene

DOWNLOADS = {".gpx": "GPX", ".geojson": "GeoJSON", ".csv": "Itinerary (CSV)"}


def show(work: Work) -> None:
    with st.container(horizontal=True, gap="medium", key="split"):
        left, right = st.container(width=340, gap="xsmall"), st.container(gap="xsmall")
    with left:
        end = trip_controls(work)
        search_controls(work)
        if st.button("Plan", type="primary", icon=":material/route:", width="stretch"):
            work.start_plan()
        with st.expander("Advanced"):
            advanced_controls(work)
    work.ensure_plan()
    is_planning = status.wait_briefly(work)
    with work.lock:
        plan, route_key = work.plan, f"route-{work.plan_token}"
    routes = [plan.route, *plan.alternatives] if plan else []
    choice = widgets.recall(route_key, 0)

    with right:
        with st.container(key="headline", gap=None):
            _headline(work, (plan, routes[choice]) if plan else None, is_planning)
        _map(work, plan, routes, choice, is_planning, end)
    if plan and not is_planning and "has drawn" not in st.session_state:
        # Loading the chart and table code takes the browser a second, so the map goes first.
        st.session_state["has drawn"] = True
        widgets.refresh_soon(1.5)
    elif plan:
        _details(work, plan, routes, route_key)


def _headline(work: Work, shown: tuple[Plan, Route] | None, is_planning: bool) -> None:
    if is_planning:
        status.search_progress(work)
    elif work.failure:
        st.error(widgets.literal(work.failure))
    elif shown:
        widgets.say(summary.outcome(*shown), "headline faded" if work.is_stale else "headline")
        if work.is_stale:
            widgets.say(f"{status.STALE} Press Plan.", "stale")
        else:
            widgets.say(summary.figures(*shown), "figures")
            if notes := shown[0].notes():
                widgets.say(" ".join(notes), "note")


def _map(
    work: Work, plan: Plan | None, routes: list[Route], choice: int, is_planning: bool, end: str
) -> None:
    def on_event(event: Event) -> None:
        move_end(
            work, event.get("role", end), Point(round(event["lat"], 6), round(event["lon"], 6))
        )

    progress = work.job.progress if work.job and is_planning else None
    scene = trip_scene(work.scenario, routes[:1], str(work.view))
    if progress:
        scene.best_route(progress.best, "Best route so far")
    elif plan:
        draw_plan(scene, plan, routes[choice], _title(choice))
        for line in scene.lines:
            line["faded"] = work.is_stale
    with contextlib.suppress(BywayError):  # pressing Plan will say why the ends are unusable
        scene.trip_ends(work.scenario, draggable=True)
    with st.spinner("Deriving the streets' values…"):
        scene.shade(work.scenario, work.scenario.query.depart_seconds)
    scene.clickable = True
    show_map(scene, "plan-map", height=620, on_event=on_event)


def _title(choice: int) -> str:
    return f"Alternative {choice}" if choice else "Best route"


def _details(work: Work, plan: Plan, routes: list[Route], route_key: str) -> None:
    # Altair is slow to import, and the map should not wait for it.
    from planner.views.trip_charts import utility_over_trip

    def describe(index: int) -> str:
        route = routes[index]
        shared = f", {route.share_on(plan.route, plan.scenario.area):.0%} shared" if index else ""
        return (
            f"{_title(index)}: {style.format_points(route.utility)} points, "
            f"{format_duration(route.travel_seconds)}{shared}"
        )

    label = (
        "Other ways to go"
        if len(routes) > 1
        else "The search found no really different alternative"
    )
    choice = widgets.kept(
        st.pills,
        label,
        route_key,
        0,
        options=range(len(routes)),
        format_func=describe,
        required=True,
    )
    route, name = routes[choice], work.scenario.name
    left, right = st.columns([2, 3], gap="medium")
    with left:
        st.subheader("Points along the way", anchor=False)
        widgets.chart(utility_over_trip(plan, route))
    with right:
        st.subheader("Itinerary", anchor=False)
        st.dataframe(summary.itinerary_rows(plan.scenario, route), height=280, hide_index=True)
    sweep = work.studies.get("sweep")
    points = sweep_points(sweep) if sweep and sweep.base.plans_like(plan.scenario) else []
    with st.container(horizontal=True):
        widgets.download(
            "Report (HTML)", name, ".html", partial(exports.report, plan, route, points)
        )
        for ending, title in DOWNLOADS.items():
            widgets.download(
                title, name, ending, partial(exports.PLAN_FORMATS[ending], plan, route)
            )
