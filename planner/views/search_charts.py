"""Charts of the search itself: the chromosomes, the timetable and the evolution."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise

import altair as alt
import numpy as np
import pandas as pd

from planner.model.arrays import Array
from planner.model.times import MINUTE
from planner.model.wording import format_points
from planner.plans import Plan
from planner.scenario import Scenario
from planner.search.core.chromosome import Chromosome, origin_names
from planner.search.genetic.evolution import Generation
from planner.views import style
from planner.views.axes import POINTS, Chart, clock_x, colours, origin_colours
from planner.views.genes import gene_name, name_in

BLOCKS_ACROSS = 120
LEAST_LABELLED_SHARE = 0.055
TIMETABLE_ROWS = 22
MOST_GENERATIONS_DRAWN = 500


def chromosome_title(name: str, chromosome: Chromosome) -> str:
    title = f"{name} · {format_points(chromosome.route.score)} points"
    return title if chromosome.valid else f"{title} · over budget"


def gene_strips(
    scenario: Scenario, ranked: Mapping[int, Chromosome], chosen: int, titles: Sequence[str] = ()
) -> Chart:
    """A block runs from the end of one gene to the end of the next. Shared genes are divided."""
    depart, budget = scenario.query.depart_seconds, scenario.query.budget_minutes * MINUTE
    blocks, labels, rows, used = [], [], [], set()
    for rank, chromosome in ranked.items():
        route, row = (
            chromosome.route,
            chromosome_title(titles[rank] if titles else f"#{rank + 1}", chromosome),
        )
        ends = (depart + np.append(0, route.leave_seconds[chromosome.steps])) / MINUTE
        # Genes too thin to see are drawn as one with the gene after them.
        slots = np.floor(ends[1:] * MINUTE / budget * BLOCKS_ACROSS)
        drawn = np.flatnonzero(np.diff(slots, append=np.inf))
        for previous, gene in pairwise([-1, *drawn]):
            used.update(names := origin_names(chromosome.origins[gene]))
            bounds = np.linspace(ends[previous + 1], ends[gene + 1], len(names) + 1)
            place = name_in(scenario, chromosome, gene)
            for name, begin, end in zip(names, bounds, bounds[1:], strict=False):
                blocks.append((rank, row, begin, end, style.ORIGINS[name].title, place))
            share = (bounds[-1] - bounds[0]) * MINUTE / budget
            if share >= LEAST_LABELLED_SHARE:
                labels.append((row, bounds[0], place, share))
        rows.append(
            (rank, row, depart / MINUTE, (depart + route.travel_seconds) / MINUTE, chromosome.valid)
        )
    trips = pd.DataFrame(rows, columns=["rank", "row", "begin", "end", "valid"])
    genes = pd.DataFrame(blocks, columns=["rank", "row", "begin", "end", "Picked by", "Gene"])
    names_shown = pd.DataFrame(labels, columns=["row", "begin", "Gene", "share"])
    x = clock_x("begin", depart, max(depart + budget, trips["end"].max() * MINUTE) + budget / 50)
    y = alt.Y(
        "row:N", title=None, sort=list(trips["row"]), axis=alt.Axis(labelLimit=220, ticks=False)
    )
    whole = alt.Chart(trips).encode(x, y, x2="end")
    pick = alt.selection_point("pick", fields=["rank"], toggle=False)
    deadline = alt.Chart(pd.DataFrame({"begin": [(depart + budget) / MINUTE]})).encode(x)
    late = alt.Chart(trips[~trips["valid"]]).encode(y, x="end:Q")
    label = partial(
        alt.Chart(names_shown).encode(x, y, text="Gene").mark_text,
        align="left",
        dx=4,
        fontSize=11,
        limit=alt.expr("datum.share * width * 0.94 - 4"),
    )
    return alt.layer(
        whole.mark_bar(size=3, color=style.MUTED),
        alt.Chart(genes)
        .mark_bar(size=22, stroke="white", strokeWidth=0.4, cornerRadius=0)
        .encode(x, y, origin_colours(used), x2="end", tooltip=["Gene", "Picked by"])
        .add_params(pick),
        label(stroke="white", strokeWidth=2.5, strokeOpacity=0.75, strokeJoin="round"),
        label(color="#10141c"),
        deadline.mark_rule(color=style.WARNING, strokeDash=[4, 3]),
        deadline.mark_text(
            text="Budget ends", color=style.WARNING, align="right", baseline="bottom", y=-2
        ),
        late.mark_text(text="✕", color=style.WARNING, fontSize=14, fontWeight="bold"),
        whole.mark_bar(
            size=28, filled=False, stroke=style.ACCENT, strokeWidth=2, cursor="pointer"
        ).encode(
            strokeOpacity=alt.when(alt.datum.rank == chosen)
            .then(alt.value(1))
            .otherwise(alt.value(0)),
            tooltip=alt.value(None),
        ),
    ).properties(height=max(300, 100 + 32 * len(trips)))


def timetable_rows(plan: Plan, chromosome: Chromosome | None) -> tuple[Array, Array]:
    """Every row of the timetable, or those whose gene a chromosome enters, with when it does."""
    table, tree = plan.result.timetable, plan.result.tree
    if chromosome is None:
        return np.argsort(table.earliest, kind="stable"), np.full(len(table.earliest), np.nan)
    route = chromosome.route
    if tree and chromosome.branch is not None:
        genes = tree.branches["gene"][tree.lineage(chromosome.branch)]
        return genes, route.enter_seconds[chromosome.steps + 1 - chromosome.lengths]
    row_of = {edge: row for row, edge in enumerate(table.edges.tolist())}
    steps = [step for step, edge in enumerate(route.edges.tolist()) if edge in row_of]
    return np.array([row_of[edge] for edge in route.edges[steps]], int), route.enter_seconds[steps]


def timetable_bars(plan: Plan, chromosome: Chromosome | None) -> Chart:
    """An even sample of the timetable, or of one chromosome's genes and its visits."""
    query, table = plan.scenario.query, plan.result.timetable
    depart, budget = query.depart_seconds, query.budget_minutes * MINUTE
    listed, entered = timetable_rows(plan, chromosome)
    bars = []
    for position in np.unique(
        np.linspace(0, len(listed) - 1, min(len(listed), TIMETABLE_ROWS)).astype(int)
    ):
        row = int(listed[position])
        name = f"{position + 1}. {gene_name(plan.scenario, table.path(row))}"
        times = [
            table.earliest[row],
            max(table.earliest[row], table.critical[row]),
            table.latest[row],
            budget,
        ]
        minutes = (depart + np.array([*times, entered[position]])) / MINUTE
        bars += [
            (name, zone, *minutes[index : index + 2], minutes[-1])
            for index, zone in enumerate(style.ZONES)
        ]
    frame = pd.DataFrame(bars, columns=["Street", "Zone", "begin", "end", "entered"])
    base = alt.Chart(frame).encode(
        alt.Y(
            "Street:N",
            title=None,
            sort=None,
            axis=alt.Axis(labelLimit=170, ticks=False, labelOverlap=False),
        )
    )
    x = clock_x("begin", depart, depart + budget, "Time of entering")
    zones = base.mark_bar(size=11, cornerRadius=0).encode(x, colours("Zone", style.ZONES), x2="end")
    dots = base.mark_circle(
        size=50, color=style.ROUTE, stroke="white", opacity=1, clip=True
    ).encode(x="entered:Q")
    return (zones + dots if chromosome else zones).properties(height=max(260, 100 + 6 * len(bars)))


def evolution(generations: Sequence[Generation], chosen: int | None = None) -> Chart:
    stride = 1 + len(generations) // MOST_GENERATIONS_DRAWN
    rows = [
        (number, line, utility)
        for number in sorted({*range(0, len(generations), stride), len(generations) - 1})
        for line, utility in (
            ("Best route", generations[number].best.route.score),
            ("Mean of the population", generations[number].mean_score),
        )
    ]
    x = alt.X(
        "generation:Q",
        title="Generation",
        scale=alt.Scale(nice=False),
        axis=alt.Axis(format="d", tickMinStep=1),
    )
    chart = (
        alt.Chart(pd.DataFrame(rows, columns=["generation", "line", "points"]))
        .mark_line(point=len(rows) < 100)
        .encode(
            x,
            alt.Y("points:Q", title=POINTS, scale=alt.Scale(zero=False)),
            colours("line", {"Best route": style.ACCENT, "Mean of the population": style.MUTED}),
        )
    )
    if chosen is not None:
        chart += (
            alt.Chart(pd.DataFrame({"generation": [chosen]}))
            .mark_rule(color=style.WARNING)
            .encode(x)
        )
    return chart.properties(height=300)
