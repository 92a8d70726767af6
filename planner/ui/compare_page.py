"""Compare: rule combinations over several seeds, at equal effort."""

from __future__ import annotations

from functools import partial

import streamlit as st

from planner.exports import studies as exports
from planner.model.query import STUDY_GENERATIONS
from planner.studies.compare import STAGES, Comparison, all_combinations, route_at, start_comparison
from planner.ui import widgets
from planner.ui.live_map import show_map
from planner.ui.study_frame import open_button, study_status, without_results
from planner.ui.work import Work
from planner.views import compare_charts, style
from planner.views.maps import routes_scene

EXPLANATION = """
The encoder builds routes street by street, and its rules suggest each next street. This page plans
your trip with each combination of them, at equal effort and with several random seeds.

You will see a ranking, for the encoder alone and after evolution, what each rule adds, and the best
routes on the map.
"""


def show(work: Work) -> None:
    _controls(work)
    study, is_running = study_status(work, "comparison")
    if study and (comparison := Comparison.of(study)).runs:
        left, right = st.columns(2, gap="medium")
        with left, st.container(gap="xsmall"):
            stage = widgets.kept(
                st.segmented_control,
                "Rank by",
                "rank-by",
                "encoder",
                options=STAGES,
                required=True,
                label_visibility="collapsed",
                format_func=lambda stage: f"Ranked: {style.STAGE_TITLES[stage]}",
            )
            widgets.chart(compare_charts.ranking(comparison, stage))
        with right, st.container(gap="xsmall"):
            _routes(work, comparison, stage, is_running)
        if not is_running:
            _effects(work, comparison)
    elif not is_running:
        without_results(work, study, "Which rules find the best route?", EXPLANATION)


def _controls(work: Work) -> None:
    every = all_combinations()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        combos = widgets.kept(
            st.multiselect,
            "Rule combinations",
            "combos",
            [],
            options=every,
            format_func=style.rules_title,
            placeholder=f"All {len(every)}",
        )
        seeds = widgets.kept(st.number_input, "Seeds", "seeds", 3, min_value=1, width=130)
        generations = widgets.kept(
            st.number_input,
            "Generations",
            "study-generations",
            STUDY_GENERATIONS,
            min_value=0,
            width=130,
        )
        if st.button("Compare", type="primary", icon=":material/play_arrow:"):
            base = work.scenario
            effort = {"solver": "genetic", "generations": generations, "time_limit": None}
            work.start_study(
                "comparison", lambda: start_comparison(base, combos or every, seeds, **effort)
            )


def _routes(work: Work, comparison: Comparison, stage: str, is_running: bool) -> None:
    ranking = comparison.ranking(stage)
    titles = [
        f"{rank}. {style.rules_title(standing.rules)}" for rank, standing in enumerate(ranking, 1)
    ]
    with st.container(gap=None):
        for finding in compare_charts.findings(comparison):
            widgets.say(finding, "finding")
    map_place = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        rank = st.selectbox(
            "Route to show over the leader's",
            range(len(ranking)),
            min(1, len(ranking) - 1),
            titles.__getitem__,
            disabled=is_running,
        )
        open_button(work, ranking[rank].best_run.at_stage(stage))
    shown = {
        f"{titles[index]}: {style.format_points(route.utility)} points": route
        for index in (0, rank)
        for route in [route_at(ranking[index].best_run, stage)]
    }
    scene = routes_scene(
        comparison.base, shown, comparison.baselines()["fastest"], f"study {work.view}"
    )
    with map_place:
        show_map(scene, "compare-map", height=400)


def _effects(work: Work, comparison: Comparison) -> None:
    if (chart := compare_charts.rule_effects(comparison)) is not None:
        st.subheader("What is each rule worth?", anchor=False)
        left, right = st.columns(2, gap="medium")
        with left:
            widgets.chart(chart)
        with right:
            st.dataframe(compare_charts.effect_rows(comparison), hide_index=True)
            st.caption(
                "Each combination is set against the same one without the rule. A gain is within "
                "the noise if its 95% interval over the seeds includes zero. Evolution can make "
                "up for weak rules, so it tends to hide their differences."
            )
    name = f"{work.scenario.name} comparison"
    with st.container(horizontal=True):
        for ending, title in ((".html", "Report (HTML)"), (".csv", "Every run (CSV)")):
            widgets.download(
                title, name, ending, partial(exports.COMPARISON_FORMATS[ending], comparison)
            )
