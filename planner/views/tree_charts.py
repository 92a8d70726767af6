"""Charts of the encoder's tree, and what the rules offered in it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from planner.model.times import MINUTE, format_clock
from planner.plans import Plan
from planner.scenario import Scenario
from planner.search.core.chromosome import origin_names
from planner.search.two_td.encoder import CUT, GREW, LEAF, Tree
from planner.views import style
from planner.views.axes import Chart, clock_x, origin_colours
from planner.views.genes import gene_name, rule_figure

TREE_LEVELS = 4
MOST_TREE_BRANCHES = 150
MOST_OVERVIEW_BRANCHES = 2_500
FATES = {GREW: "Grown further", LEAF: "Finished", CUT: "Cut by the cap"}


def tree_levels(tree: Tree, root: int, followed: Sequence[int]) -> Chart:
    """A few levels of the tree below one branch."""
    branches, children = tree.branches, defaultdict(list)
    level, count = [root], 0
    for _ in range(TREE_LEVELS):
        level = np.flatnonzero(np.isin(branches["parent"], level)).tolist()
        if (count := count + len(level)) > MOST_TREE_BRANCHES:
            break
        for branch in level:
            children[branches["parent"][branch]].append(branch)
    rows: dict[int, float] = {}
    tips: list[int] = []

    def place(branch: int) -> float:
        if not children[branch]:
            tips.append(branch)
        below = [place(child) for child in children[branch]] or [len(tips)]
        rows[branch] = (below[0] + below[-1]) / 2
        return rows[branch]

    place(root)
    table = _branch_table(tree, [branch for branch in rows if branch != root], followed)
    table["y"], table["y0"] = table["branch"].map(rows), table["parent"].map(rows)
    table["x0"] = table["Gene"] - 1
    depths = list(range(branches["depth"][root], max(table["Gene"], default=1) + 1))
    x = alt.X(
        "Gene:Q",
        title="Number of genes",
        scale=alt.Scale(zero=False, padding=12),
        axis=alt.Axis(values=depths, format="d", grid=False),
    )
    base = alt.Chart(table).encode(
        x, alt.Y("y:Q", axis=None, scale=alt.Scale(reverse=True, zero=False, padding=8))
    )
    colour = origin_colours(table["rule"])
    shapes = alt.Scale(domain=list(FATES.values()), range=["circle", "square", "cross"])
    return (
        base.mark_rule().encode(
            colour, x2="x0", y2="y0", strokeWidth=alt.StrokeWidth("width:Q", scale=None)
        )
        + base.mark_point(filled=True, size=55, opacity=1).encode(
            colour,
            alt.Shape(
                "Fate:N",
                scale=shapes,
                legend=alt.Legend(orient="bottom", title=None, symbolFillColor=style.MUTED),
            ),
            tooltip=["Gene", "All rules", "Points", "Fate"],
        )
    ).properties(height=400)


def tree_overview(scenario: Scenario, tree: Tree, followed: Sequence[int]) -> Chart:
    """The whole tree, with each branch drawn from its parent's time and utility to its own."""
    branches, depart = tree.branches, scenario.query.depart_seconds
    shown = np.flatnonzero(branches["fate"] != CUT)[1:]
    shown = np.union1d(shown[:: 1 + len(shown) // MOST_OVERVIEW_BRANCHES], np.array(followed, int))
    table = _branch_table(tree, shown.tolist(), followed).sort_values("width")
    minutes = (depart + branches["leave"]) / MINUTE
    table["time"], table["time0"] = minutes[table["branch"]], minutes[table["parent"]]
    table["points0"] = branches["utility"][table["parent"]]
    return (
        alt.Chart(table[["time", "time0", "Points", "points0", "Picked by", "width"]], height=280)
        .mark_rule()
        .encode(
            clock_x(
                "time",
                depart,
                depart + scenario.query.budget_minutes * MINUTE,
                "Estimated time of day",
            ),
            alt.Y("Points:Q", title="Estimated points"),
            origin_colours(table["rule"]),
            alt.StrokeWidth("width:Q", scale=None),
            x2="time0",
            y2="points0",
        )
    )


def _branch_table(tree: Tree, shown: list[int], followed: Sequence[int]) -> pd.DataFrame:
    rows = tree.branches[shown]
    names = [origin_names(mask) for mask in rows["rules"]]
    return pd.DataFrame(
        {
            "branch": np.array(shown, int),
            "parent": rows["parent"],
            "Gene": rows["depth"],
            "rule": [rules[0] for rules in names],
            "Picked by": [style.ORIGINS[rules[0]].title for rules in names],
            "All rules": [style.rules_title(rules) for rules in names],
            "Points": rows["utility"].round(1),
            "Fate": [FATES[fate] for fate in rows["fate"]],
            "width": np.where(np.isin(shown, followed), 4, 1),
        }
    )


def offers(plan: Plan, tree: Tree, parent: int, taken: int) -> list[dict[str, Any]]:
    """What each rule picked at one branch of the tree."""
    branches, rows = tree.branches, []
    for index in np.flatnonzero(branches["parent"] == parent):
        child = branches[index]
        for rule in origin_names(child["rules"]):
            is_second = rule in origin_names(child["second"])
            rows.append(
                {
                    "Rule": style.ORIGINS[rule].title + (" (second pick)" if is_second else ""),
                    "Offered": gene_name(plan.scenario, plan.result.timetable.path(child["gene"])),
                    "Chosen by": rule_figure(rule, child["figures"]),
                    "At": format_clock(plan.scenario.query.depart_seconds + child["enter"])
                    + (" (critical)" if child["critical"] else ""),
                    "Points then": round(child["utility"] - branches["utility"][parent], 1),
                    "Taken": "✓" if index == taken else "",
                }
            )
    return rows
