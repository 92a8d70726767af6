"""Plan: set the trip, and see the best route."""

from __future__ import annotations

from functools import partial
from typing import Any

import streamlit as st

from planner.exports import routes as exports
from planner.model.route import Route
from planner.model.times import format_duration
from planner.model.wording import format_points
from planner.planning.plans import Plan
from planner.scenario import measures_of
from planner.studies.sweep import sweep_points
from planner.ui import status, widgets
from planner.ui.frame import go_to
from planner.ui.live_map import show_map
from planner.ui.search_controls import effort_controls, search_controls
from planner.ui.trip_controls import on_map_event, preference_controls, trip_controls
from planner.ui.work import Work
from planner.ui.working_map import working_scene
from planner.views import summary
from planner.views.directions import direction_rows
from planner.views.maps import draw_genes
from planner.views.style import RUNG_TITLES

BEST = "Best route"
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
    routes, choice = _routes(plan), widgets.recall(route_key, BEST)
    shown = routes.get(choice)

    with right:
        with st.container(key="headline", gap=None):
            status.headline(work, plan, shown, is_planning)
        with st.container(key="ladder"):
            if plan and not is_planning:
                _ladder(plan, route_key)
        scene = working_scene(work, plan, shown, is_planning, choice, draggable=True)
        for rung in plan.result.rungs[:-1] if plan and not is_planning else ():
            if plan and choice == RUNG_TITLES[rung.name]:
                draw_genes(scene, plan, rung.best, len(rung.best.genes), named=False)
        with st.spinner("Deriving the streets' values…"):
            scene.shade(work.scenario, work.scenario.query.depart_seconds)
        scene.clickable, scene.locates, scene.sight_action = True, True, "Add as a stop"
        show_map(scene, "plan-map", above=11, on_event=partial(on_map_event, work, target))
    if plan and not is_planning and "has drawn" not in st.session_state:
        # Loading the chart and table code takes the browser a second, so the map goes first.
        st.session_state["has drawn"] = True
        widgets.refresh_soon(1.5)
    elif plan:
        _details(work, plan, routes, route_key)


def _routes(plan: Plan | None) -> dict[str, Route]:
    if not plan:
        return {}
    others = {f"Alternative {n}": route for n, route in enumerate(plan.alternatives, 1)}
    rungs = {RUNG_TITLES[one.name]: one.best.route for one in plan.result.rungs[:-1]}
    return {BEST: plan.route, **others, **rungs}


def _choose_route(
    label: str, key: str, route_key: str, titles: dict[str, str], **options: Any
) -> None:
    """Two rows of choices share one route."""
    choice = widgets.recall(route_key, BEST)
    widgets.bound(
        st.pills,
        label,
        f"{key}-{route_key}",
        choice if choice in titles else None,
        lambda picked: widgets.keep(route_key, picked or BEST),
        options=list(titles),
        format_func=titles.get,
        **options,
    )


def _ladder(plan: Plan, route_key: str) -> None:
    if steps := summary.ladder(plan):
        names = [*(RUNG_TITLES[name] for name in list(steps)[:-1]), BEST]
        titles = {name: step.capitalize() for name, step in zip(names, steps.values(), strict=True)}
        _choose_route("The search's rungs", "rung", route_key, titles, label_visibility="collapsed")


def _details(work: Work, plan: Plan, routes: dict[str, Route], route_key: str) -> None:
    # Altair is slow to import, and the map should not wait for it.
    from planner.views.trip_charts import height_profile, utility_over_trip

    titles = {
        name: f"{name}: {format_points(route.score)} points, "
        + format_duration(route.travel_seconds)
        + f", {route.share_on(plan.route, plan.scenario.area):.0%} shared" * (name != BEST)
        for name, route in routes.items()
        if name not in RUNG_TITLES.values()
    }
    has_others = len(titles) > 1
    label = "Other ways to go" if has_others else "The search found no really different alternative"
    _choose_route(label, "other", route_key, titles)
    route, name = routes[widgets.recall(route_key, BEST)], work.scenario.name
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
