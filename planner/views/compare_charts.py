"""Charts of a rule comparison."""

from __future__ import annotations

import math

import altair as alt
import pandas as pd

from planner.model.choices import RULES
from planner.studies.compare import STAGES, Comparison
from planner.views import style
from planner.views.axes import Chart, colours
from planner.views.findings import BASELINE_TITLES

STAGE_COLOURS = {
    style.STAGE_TITLES["encoder"]: style.WARNING,
    style.STAGE_TITLES["genetic"]: style.ACCENT,
}
ROW_PIXELS = 26


def ranking(comparison: Comparison, ranked_by: str, width: int = 430) -> Chart:
    """A dot matrix of the rules in each combination, beside the mean and range of its utility."""
    standings = comparison.ranking(ranked_by)
    order = [standing.rules for standing in standings]
    close = [
        rank
        for rank, one in enumerate(standings, 1)
        if one.behind_best.is_noise and math.isfinite(one.behind_best.margin)
    ]
    marked = f"(indexof({close}, datum.value) >= 0 ? '≈ ' : '') + datum.value"
    title = (
        f"Rank, {style.STAGE_TITLES[ranked_by].lower().replace('ga', 'GA')} "
        "(≈ within the leader's noise)"
    )
    y = alt.Y("rank:O", title=title, axis=alt.Axis(ticks=False, domain=False, labelExpr=marked))
    height = ROW_PIXELS * max(len(order), 9)
    dots = pd.DataFrame(
        [
            (
                rank,
                style.ORIGINS[rule].title,
                style.ORIGINS[rule].colour if rule in rules else "#8a909a33",
            )
            for rank, rules in enumerate(order, 1)
            for rule in RULES
        ],
        columns=["rank", "Rule", "colour"],
    )
    matrix = (
        alt.Chart(dots, width=100, height=height)
        .mark_circle(size=130, opacity=1)
        .encode(
            alt.X(
                "Rule:N",
                title=None,
                sort=None,
                axis=alt.Axis(labelAngle=-40, ticks=False, domain=False, labelOverlap=False),
            ),
            y,
            alt.Color("colour:N", scale=None),
            tooltip=["Rule"],
        )
    )
    spread = pd.DataFrame(
        [
            (
                order.index(s.rules) + 1,
                style.rules_title(s.rules),
                style.STAGE_TITLES[stage],
                round(s.mean, 1),
                s.lowest,
                s.highest,
                s.wins,
            )
            for stage in STAGES
            for s in comparison.ranking(stage)
        ],
        columns=["rank", "Rules", "Stage", "Mean", "lowest", "highest", "Wins"],
    )
    base = alt.Chart(spread).encode(
        alt.Y(
            "rank:O", title=None, axis=alt.Axis(labels=False, ticks=False, domain=False, grid=True)
        ),
        colours("Stage", STAGE_COLOURS),
    )
    measure = (
        "Per cent of each trip's best: mean and 95% interval"
        if comparison.has_trips
        else "Points: mean, and range over seeds"
    )
    x = alt.X("Mean:Q", title=measure, axis=alt.Axis(tickCount=6))
    marks = [
        base.mark_rule(strokeWidth=2).encode(x="lowest:Q", x2="highest"),
        base.mark_circle(size=70, opacity=1).encode(x, tooltip=["Rules", "Stage", "Mean", "Wins"]),
    ]
    for index, (name, mean) in enumerate(comparison.baselines().items()):
        line = alt.Chart(pd.DataFrame({"Mean": [mean]})).encode(x)
        marks.append(line.mark_rule(color=style.MUTED, strokeDash=[4, 3]))
        marks.append(
            line.mark_text(
                text=BASELINE_TITLES[name],
                color=style.MUTED,
                baseline="bottom",
                y=-3 - 12 * (index % 2),
            )
        )
    results = alt.layer(*marks).properties(width=width, height=height)
    return alt.hconcat(matrix, results, spacing=8).resolve_scale(color="independent")


def rule_effects(comparison: Comparison) -> Chart | None:
    rows = [
        (
            style.ORIGINS[rule].title,
            style.STAGE_TITLES[stage],
            round(effect.mean, 1),
            effect.mean - margin,
            effect.mean + margin,
            "within the noise" if effect.is_noise else "clear",
        )
        for stage in STAGES
        for rule, effect in comparison.rule_effects(stage).items()
        for margin in [effect.margin if math.isfinite(effect.margin) else 0.0]
    ]
    if not rows:
        return None
    base = alt.Chart(
        pd.DataFrame(rows, columns=["Rule", "Stage", "Gain", "low", "high", "Verdict"])
    ).encode(alt.Y("Rule:N", title=None, sort=None), alt.YOffset("Stage:N"))
    unit = "Per cent of the best" if comparison.has_trips else "Points"
    x = alt.X("Gain:Q", title=f"{unit} gained by adding the rule, with its 95% interval")
    bars = base.mark_bar().encode(
        x, colours("Stage", STAGE_COLOURS), tooltip=["Rule", "Stage", "Gain", "Verdict"]
    )
    return (
        bars + base.mark_rule(color=style.MUTED, strokeWidth=2).encode(x="low:Q", x2="high")
    ).properties(height=330)
