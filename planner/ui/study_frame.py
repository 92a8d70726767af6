"""What the Compare and When to go pages share."""

from __future__ import annotations

import streamlit as st

from planner.studies.runner import Run, Study
from planner.ui import status, widgets
from planner.ui.frame import go_to_plan
from planner.ui.live_map import show_map
from planner.ui.work import Work
from planner.views.maps import trip_scene


def study_status(work: Work, name: str) -> tuple[Study | None, bool]:
    """The study, and whether it is running. Ask once: it may finish while the page is drawn."""
    study = work.studies.get(name)
    is_running = bool(study and study.is_running)
    with st.container():
        if study:
            status.study_progress(work, study, is_running)
    return study, is_running


def without_results(work: Work, study: Study | None, question: str, explanation: str) -> None:
    if study and study.impossible:
        raise study.impossible
    left, right = st.columns(2, gap="medium")
    with left:
        widgets.say(question, "headline")
        st.markdown(explanation)
    with right:
        scene = trip_scene(work.scenario, [], f"study {work.view}")
        scene.shade(work.scenario, work.scenario.query.depart_seconds)
        scene.trip_ends(work.scenario)
        show_map(scene, "trip-map", height=560)


def open_button(work: Work, run: Run) -> None:
    if st.button("Open as the plan", icon=":material/route:"):
        work.open_run(run)
        go_to_plan(work)
