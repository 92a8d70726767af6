"""Chromosomes: the population, the encoder's tree, the timetable and the evolution of a plan."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import streamlit as st

from planner.model.times import format_duration
from planner.model.wording import counted, format_points
from planner.plans import Plan
from planner.search.core.chromosome import Chromosome, distinct_ranks
from planner.search.genetic.examples import Birth
from planner.search.two_td.encoder import Tree
from planner.ui import status, tab, widgets
from planner.ui.frame import link
from planner.ui.live_map import show_map
from planner.ui.work import Work
from planner.views import search_charts, tree_charts
from planner.views.maps import draw_chromosome, trip_scene
from planner.views.tree_charts import TREE_LEVELS

STRIPS_PER_PAGE = 12
BREEDING = {
    "crossover": (
        "Where the parents pass close in place and time, "
        "a stretch of the father takes the place of the mother's."
    ),
    "mutation": (
        "A stretch of the parent is dropped, and the rules pick genes to fill the same time."
    ),
}


def show(work: Work) -> None:
    work.ensure_plan()
    is_planning = status.wait_briefly(work)
    plan = work.plan
    with st.container():
        if is_planning:
            status.search_progress(work)
        elif work.failure:
            st.error(widgets.literal(work.failure))
        elif work.is_stale:
            with st.container(horizontal=True, vertical_alignment="center"):
                widgets.say(status.STALE, "stale")
                st.button("Plan again", on_click=tab.ask_for_plan)
    if plan and plan.result.tree and plan.result.encoded:
        _explore(work, plan, plan.result.tree)
    elif plan and not is_planning:
        st.info(
            "This plan has no chromosomes: its search does not use the encoder, or nothing of "
            "value is in reach."
        )
        link(work, "Plan", "Change the search on the Plan page")


def _explore(work: Work, plan: Plan, tree: Tree) -> None:
    result, run = plan.result, work.plan_token
    left, right = st.columns([11, 10], gap="medium")
    with left, st.container(gap="xsmall"):
        view = widgets.tabs(
            "search-view", "Population", "Tree", "Timetable", "Evolution", "Breeding"
        )
        controls, body = (
            st.container(horizontal=True, vertical_alignment="bottom"),
            st.container(gap="xsmall"),
        )
    with controls:
        if view == "Breeding" and result.births:
            births = {birth.kind.capitalize(): birth for birth in result.births}
            birth = births[
                widgets.kept(
                    st.selectbox,
                    "Example",
                    f"birth-{run}",
                    next(iter(births)),
                    options=list(births),
                )
            ]
            family = dict(
                zip(
                    ("Mother", "Father")[: len(birth.parents)]
                    if len(birth.parents) > 1
                    else ("Parent",),
                    birth.parents,
                    strict=True,
                )
            ) | {"Child": birth.child}
            title = widgets.kept(
                st.selectbox,
                "On the map",
                f"family-{run}-{birth.kind}",
                "Child",
                options=list(family),
            )
            chromosome, key = family[title], f"{run}-{birth.kind}-{title}"
        elif view == "Evolution" and len(result.generations) > 1:
            last = len(result.generations) - 1
            number = widgets.kept(
                st.slider, "Generation", f"generation-{run}", last, min_value=0, max_value=last
            )
            chromosome, key, title = (
                result.generations[number].best,
                f"{run}-g{number}",
                f"Best of generation {number}",
            )
        else:
            stages = {"From the encoder": result.encoded} | (
                {"After evolution": result.evolved} if result.evolved and view != "Tree" else {}
            )
            stage = widgets.kept(
                st.selectbox,
                "Population",
                f"stage-{len(stages)}",
                "From the encoder",
                options=list(stages),
            )
            population, rank_key = stages[stage], f"rank-{run}-{list(stages).index(stage)}"
            rank = widgets.kept(
                st.selectbox,
                f"Chromosome, of {len(population):,}",
                rank_key,
                0,
                options=range(len(population)),
                format_func=lambda rank: search_charts.chromosome_title(
                    f"#{rank + 1}", population[rank]
                ),
            )
            chromosome, key, title = (
                population[rank],
                f"{rank_key}-{rank}",
                f"Chromosome #{rank + 1}",
            )
    with right, st.container(gap="xsmall"):
        genes = _chromosome(work, plan, tree, chromosome, key, title)
    with body:
        if view == "Population":
            _population(plan, population, rank, rank_key)
        elif view == "Tree":
            _tree(plan, tree, tree.lineage(chromosome.branch or 0), genes)
        elif view == "Timetable":
            _timetable(plan, chromosome)
        elif view == "Breeding" and result.births:
            _breeding(plan, birth, family, title)
        elif view == "Evolution" and len(result.generations) > 1:
            st.caption(
                "Each generation mixes good routes, regrows parts of them with the rules, and "
                "fine-tunes the results. The first few also look ahead for whole new routes. "
                "Move the slider to see the best route of any generation."
            )
            widgets.chart(search_charts.evolution(result.generations, number))
        else:
            st.info("This plan comes from the encoder alone, or nothing new was bred.")


def _chromosome(
    work: Work, plan: Plan, tree: Tree, chromosome: Chromosome, key: str, title: str
) -> int:
    """The map of one chromosome. Returns how many of its genes are shown."""
    route, genes = chromosome.route, len(chromosome.steps)
    late = "" if chromosome.valid else " · over budget, so never returned"
    widgets.say(
        f"{title} · {counted(genes, 'gene')} · {format_points(route.score)} points · "
        f"{format_duration(route.travel_seconds)}{late}",
        "headline small",
    )
    map_place, steps = st.container(), st.container(gap="xsmall")
    with steps:
        if genes:
            genes = st.slider(
                "Step through its growth: genes so far", 0, genes, genes, key=f"step-{key}"
            )
        if (lineage := tree.lineage(chromosome.branch or 0)) and not genes:
            st.caption("At the start, no gene has been picked yet.")
        elif lineage:
            step = genes - 1
            st.caption(f"What each rule offered as gene {step + 1}:")
            st.dataframe(
                tree_charts.offers(plan, tree, [0, *lineage][step], lineage[step]),
                hide_index=True,
                row_height=26,
            )
        else:
            st.caption(
                "Evolution assembled this one. Pick one from the encoder to see what each rule "
                "offered."
            )
    with map_place:
        scene = trip_scene(
            plan.scenario, [plan.route, plan.result.encoded[0].route], f"genes {work.id}"
        )
        draw_chromosome(scene, plan.scenario, chromosome, genes)
        scene.trip_ends(plan.scenario)
        show_map(scene, "chromosome-map", above=23)
    return genes


def _population(plan: Plan, population: Sequence[Chromosome], rank: int, rank_key: str) -> None:
    st.caption(
        "Each strip is a candidate route, a *chromosome*. Each block is a *gene*: a sight, "
        "a stretch or a valuable street, and the way to it, coloured by what picked it. "
        "Click a strip to see it on the map."
    )
    strips, footer = st.container(), st.container(horizontal=True, vertical_alignment="center")
    with footer:
        is_thinned = st.toggle("Hide near copies", value=True)
        ranks = sorted(
            {rank, *(distinct_ranks(population) if is_thinned else range(len(population)))}
        )
        first = ranks.index(rank) // STRIPS_PER_PAGE * STRIPS_PER_PAGE
        page = {shown: population[shown] for shown in ranks[first : first + STRIPS_PER_PAGE]}
        for label, target in (
            ("Better", first - STRIPS_PER_PAGE),
            ("Worse", first + STRIPS_PER_PAGE),
        ):
            if 0 <= target < len(ranks):
                st.button(label, on_click=widgets.keep, args=(rank_key, ranks[target]))
        late = sum(not one.valid for one in population)
        widgets.say(
            f"Showing {len(page)} of {len(population):,}. Over budget (✕): {late:,}.", "note"
        )
    with strips:
        pick = partial(widgets.keep, rank_key)
        widgets.pickable_chart(
            search_charts.gene_strips(plan.scenario, page, rank), "strips", "rank", pick
        )


def _tree(plan: Plan, tree: Tree, lineage: list[int], genes: int) -> None:
    root = [0, *lineage][max(min(genes, len(lineage)) - TREE_LEVELS + 1, 0)]
    cut = (
        f"The cap cut {tree.cut_count:,} of its {len(tree.branches) - 1:,} branches."
        if tree.cut_count
        else "The cap cut nothing."
    )
    st.caption(
        "At each step every rule picks a gene, and each pick starts a branch. The thick line "
        f"is the chosen chromosome; the growth slider moves along it. {cut}"
        + " Time ran out before the tree was finished."
        * tree.hurried
    )
    widgets.chart(tree_charts.tree_levels(tree, root, lineage))
    st.caption("The whole tree, without the cut branches. Steep branches earn quickly.")
    widgets.chart(tree_charts.tree_overview(plan.scenario, tree, lineage))


def _timetable(plan: Plan, chromosome: Chromosome) -> None:
    table = plan.result.timetable
    critical = (
        "*Critical*: only if traffic is kind."
        if (table.critical < table.latest).any()
        else "With steady speeds nothing is *critical*."
    )
    st.caption(
        "When each gene can be entered. A bar starts when you could first be there. "
        f"*Reachable*: you will still arrive in time. {critical} *Unreachable*: too late. Dots "
        "mark the chosen chromosome's visits."
    )
    shown = None if st.toggle("Every gene in reach, and not only this chromosome's") else chromosome
    count = len(search_charts.timetable_rows(plan, shown)[0])
    if count > search_charts.TIMETABLE_ROWS:
        widgets.say(
            f"Showing an even sample: {search_charts.TIMETABLE_ROWS} of {count:,} genes.", "note"
        )
    widgets.chart(search_charts.timetable_bars(plan, shown))


def _breeding(plan: Plan, birth: Birth, family: dict[str, Chromosome], chosen: str) -> None:
    st.caption(
        f"From generation {birth.generation}. {BREEDING[birth.kind]} The child shown here "
        "goes on to be fitted to the budget and fine-tuned."
    )
    members = dict(enumerate(family.values()))
    widgets.chart(
        search_charts.gene_strips(plan.scenario, members, list(family).index(chosen), list(family))
    )
