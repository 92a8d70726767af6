"""Plan: set the trip, and see the best route."""

from __future__ import annotations

from functools import partial

import streamlit as st

from planner.exports import routes as exports
from planner.model.route import Route
from planner.model.times import format_duration
from planner.model.wording import format_points
from planner.plans import Plan
from planner.scenario import measures_of
from planner.studies.sweep import sweep_points
from planner.ui import status, widgets
from planner.ui.frame import go_to
from planner.ui.live_map import show_map
from planner.ui.search_controls import effort_controls, search_controls
from planner.ui.trip_controls import on_map_event, preference_controls, trip_controls
from planner.ui.work import Work
from planner.ui.working_map import working_scene
from planner.views.directions import direction_rows

DOWNLOADS = {".gpx": "GPX", ".geojson": "GeoJSON", ".csv": "Directions (CSV)"}


def show(work: Work) -> None:
    with st.container(horizontal=True, gap="medium", key="split"):
        left, right = st.container(width=340, gap="xsmall"), st.container(gap="xsmall")
    with left:
        target = trip_controls(work)
        with st.container(horizontal=True, wrap=False):
            status.plan_and_undo(work, width="stretch")
        with st.expander("Pace and things to avoid"):
            preference_controls(work)
        search_controls(work)
        with st.expander("Advanced"):
            effort_controls(work)
    work.ensure_plan()
    is_planning = status.wait_briefly(work)
    with work.lock:
        plan, route_key = work.plan, f"route-{work.plan_token}"
    routes = [plan.route, *plan.alternatives] if plan else []
    choice = widgets.recall(route_key, 0)

    with right:
        with st.container(key="headline", gap=None):
            status.headline(work, plan, routes[choice] if plan else None, is_planning)
        shown = routes[choice] if plan else None
        scene = working_scene(work, plan, shown, is_planning, _title(choice), draggable=True)
        with st.spinner("Deriving the streets' values…"):
            scene.shade(work.scenario, work.scenario.query.depart_seconds)
        scene.clickable, scene.locates, scene.sight_action = True, True, "Add as a stop"
        show_map(scene, "plan-map", on_event=partial(on_map_event, work, target))
    if plan and not is_planning and "has drawn" not in st.session_state:
        # Loading the chart and table code takes the browser a second, so the map goes first.
        st.session_state["has drawn"] = True
        widgets.refresh_soon(1.5)
    elif plan:
        _details(work, plan, routes, route_key)


def _title(choice: int) -> str:
    return f"Alternative {choice}" if choice else "Best route"


def _details(work: Work, plan: Plan, routes: list[Route], route_key: str) -> None:
    # Altair is slow to import, and the map should not wait for it.
    from planner.views.trip_charts import height_profile, utility_over_trip

    def describe(index: int) -> str:
        route = routes[index]
        shared = f", {route.share_on(plan.route, plan.scenario.area):.0%} shared" if index else ""
        return (
            f"{_title(index)}: {format_points(route.score)} points, "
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
    sweep = work.studies.get("sweep")
    points = sweep_points(sweep) if sweep and sweep.base.plans_like(plan.scenario) else []
    with st.container(horizontal=True):
        widgets.download(
            "Report (HTML)", name, ".html", partial(exports.report, plan, route, points)
        )
        for ending, title in DOWNLOADS.items():
            make = partial(exports.PLAN_FORMATS[ending], plan, route)
            widgets.download(title, name, ending, make, disabled=not len(route.edges))
        if st.button(
            "Pin as the baseline",
            icon=":material/push_pin:",
            disabled=work.is_stale,
            help="Then change anything, and see what that changes.",
        ):
            work.keep_plan("Baseline", as_baseline=True, route=route)
            go_to(work, "What if")
    left, right = st.columns([3, 2], gap="medium")
    with left:
        st.subheader("Directions", anchor=False)
        st.dataframe(direction_rows(plan.scenario, route), height=460, hide_index=True)
    with right:
        st.subheader("Points along the way", anchor=False)
        widgets.chart(utility_over_trip(plan, route))
        if (
            hills := measures_of(plan.scenario, route).elevation
        ) and hills.unknown_metres < route.metres(plan.scenario.area) - 1:
            st.subheader("Heights", anchor=False)
            widgets.chart(height_profile(hills))
