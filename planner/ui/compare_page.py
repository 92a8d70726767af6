"""Compare: rule combinations over several seeds or trips, at equal effort."""

from __future__ import annotations

from functools import partial

import streamlit as st

from planner.exports import studies as exports
from planner.model import limits
from planner.model.query import STUDY_GENERATIONS, STUDY_SEEDS
from planner.model.wording import format_points
from planner.studies.compare import STAGES, Comparison, ComparisonStudy, all_combinations, route_at
from planner.ui import widgets
from planner.ui.live_map import show_map
from planner.ui.study_frame import open_button, study_status, without_results
from planner.ui.work import Work
from planner.views import compare_charts, findings, style
from planner.views.maps import routes_scene
from planner.views.small_maps import cards_html

EXPLANATION = """
The encoder builds routes gene by gene, and its rules suggest each next gene. This page plans your
trip with each combination of them, at equal effort and with several random seeds. To judge the
rules in general, and not by one trip, let it draw trips in the area.

You will see a verdict, a ranking for the encoder alone and after evolution, every combination's
route, and what each rule adds.
"""


def show(work: Work) -> None:
    _controls(work)
    study, is_running = study_status(work, "comparison")
    if isinstance(study, ComparisonStudy) and (comparison := study.comparison()).entries:
        widgets.say(
            ("So far: " if is_running else "") + findings.verdict(comparison),
            "headline",
            role="status",
        )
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
            _routes(work, study, comparison, stage, is_running)
        if not is_running:
            _details(work, comparison, stage)
    elif not is_running:
        without_results(work, study, "Which rules find the best route?", EXPLANATION)


def _controls(work: Work) -> None:
    def set_trips(trips: int) -> None:
        if bool(trips) != bool(widgets.recall("trips", 0)):
            widgets.keep("seeds", 1 if trips else STUDY_SEEDS)
        widgets.keep("trips", trips)

    every, trips = all_combinations(), widgets.recall("trips", 0)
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
        widgets.bound(
            st.number_input,
            "Drawn trips",
            "trips",
            trips,
            set_trips,
            min_value=0,
            max_value=limits.STUDY_TRIPS,
            step=5,
            width=130,
            help="With 0, your own trip is used.",
        )
        seeds = widgets.kept(st.number_input, "Seeds", "seeds", STUDY_SEEDS, min_value=1, width=130)
        generations = widgets.kept(
            st.number_input,
            "Generations",
            "study-generations",
            STUDY_GENERATIONS,
            min_value=0,
            width=130,
        )
        if st.button("Compare", type="primary", icon=":material/play_arrow:"):
            effort = {"solver": "genetic", "generations": generations, "time_limit": None}
            start = partial(
                ComparisonStudy,
                work.scenario,
                combos or every,
                seeds,
                trips=trips or None,
                **effort,
            )
            work.start_study("comparison", start)


def _routes(
    work: Work, study: ComparisonStudy, comparison: Comparison, stage: str, is_running: bool
) -> None:
    ranking = comparison.ranking(stage)
    titles = [f"{rank}. {style.rules_title(one.rules)}" for rank, one in enumerate(ranking, 1)]
    with st.container(gap=None):
        for finding in findings.findings(comparison):
            widgets.say(finding, "finding")
    map_place = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        rank = st.selectbox(
            "Route to show, with the leader's",
            range(len(ranking)),
            0,
            titles.__getitem__,
            disabled=is_running,
        )
        run = ranking[rank].best_run
        if stage == "encoder":
            open_button(work, study, run.from_the_encoder(), "Open as the plan (encoder alone)")
        else:
            open_button(work, study, run)
    which = "first trip" if comparison.has_trips else "best seed"
    shown = {
        f"{titles[index]} ({which}: {format_points(route.score)} points)": route
        for index in (0, rank)
        for route in [route_at(ranking[index].best_run, stage)]
    }
    with map_place:
        view = f"study {work.id} {comparison.has_trips}"
        show_map(
            routes_scene(run.scenario, shown, run.outcome.fastest, view), "compare-map", above=23
        )


def _details(work: Work, comparison: Comparison, stage: str) -> None:
    st.subheader("Every combination", anchor=False)
    st.caption(
        "The maps share their bounds, and the lines their scale: the best route in each "
        "generation. *Diversity* is the share of their streets in which two of the encoder's "
        "chromosomes differ, on average. The paper mixes its rules in order to raise this."
    )
    st.html(cards_html(comparison, stage))
    if (chart := compare_charts.rule_effects(comparison)) is not None:
        st.subheader("What is each rule worth?", anchor=False)
        left, right = st.columns(2, gap="medium")
        with left:
            widgets.chart(chart)
        with right:
            st.dataframe(findings.effect_rows(comparison), hide_index=True)
            st.caption(
                "Each combination is set against the same one without the rule. A gain is within "
                "the noise if its 95% interval over the seeds or trips includes zero. "
                "Evolution can make up for weak rules, so it tends to hide their differences."
            )
    name = f"{work.scenario.name} comparison"
    with st.container(horizontal=True):
        for ending, title in ((".html", "Report (HTML)"), (".csv", "Every run (CSV)")):
            widgets.download(
                title, name, ending, partial(exports.COMPARISON_FORMATS[ending], comparison)
            )
