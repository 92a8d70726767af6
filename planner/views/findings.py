"""What a comparison of rules shows, in words."""

from __future__ import annotations

import math

from planner.model.wording import counted, format_points
from planner.studies.compare import STAGES, Comparison, Standing
from planner.views import style
from planner.views.summary import describe_effort

BASELINE_TITLES = {
    "fastest": "Fastest route",
    "insertion": "Greedy insertion",
    "memetic": "Memetic",
}


def amount(comparison: Comparison, measure: float) -> str:
    return (
        f"{measure:.1f}% of the best"
        if comparison.has_trips
        else f"{format_points(measure)} points"
    )


def _close_rivals(ranking: list[Standing]) -> int:
    return sum(other.behind_best.is_noise for other in ranking[1:])


def _cannot_tell(ranking: list[Standing]) -> bool:
    return any(math.isinf(other.behind_best.margin) for other in ranking[1:])


def verdict(comparison: Comparison) -> str:
    encoded, evolved = (comparison.ranking(stage) for stage in STAGES)
    leader, close = style.rules_title(encoded[0].rules), _close_rivals(encoded)
    if len(encoded) == 1:
        return (
            f"{leader} reaches {amount(comparison, encoded[0].mean)} alone, "
            f"and {amount(comparison, evolved[0].mean)} with evolution."
        )
    if _cannot_tell(encoded):
        return (
            f"{leader} leads, "
            f"but one {'trip' if comparison.has_trips else 'seed'} cannot tell that from chance."
        )
    if close == len(encoded) - 1:
        first = "No combination of rules is clearly the best"
    else:
        ties = f", level with {counted(close, 'other')}" if close else ""
        first = f"{leader} builds the best routes{ties}"
    behind = len(evolved) - 1 - _close_rivals(evolved)
    if not behind:
        return f"{first}, and after evolution the rules make no clear difference."
    return f"{first}, and after evolution {behind} of the {len(evolved)} are clearly behind."


def findings(comparison: Comparison) -> list[str]:
    sentences = []
    for stage in STAGES:
        best, *others = ranking = comparison.ranking(stage)
        text = (
            f"{style.STAGE_TITLES[stage]}: {style.rules_title(best.rules)} leads "
            f"with a mean of {amount(comparison, best.mean)}"
        )
        if others and best.mean > 0:
            text += f"; the last is {1 - others[-1].mean / best.mean:.0%} behind"
        if others and not _cannot_tell(ranking):
            text += (
                ". Within the noise of the leader: "
                f"{_close_rivals(ranking)} of {counted(len(others), 'other')}"
            )
        sentences.append(f"{text}.")
    return sentences


def effort(comparison: Comparison) -> str:
    settings = [run.scenario.settings for _, run in comparison.entries]
    seeds = sorted({one.seed for one in settings})
    text = (
        f"seed {seeds[0]}" if len(seeds) == 1 else f"{len(seeds)} seeds, {seeds[0]} to {seeds[-1]}"
    )
    trips = (
        f", on {counted(len({trip for trip, _ in comparison.entries}), 'drawn trip')}"
        * comparison.has_trips
    )
    return f"{describe_effort(settings[0])}, {text}{trips}"


def effect_rows(comparison: Comparison) -> list[dict[str, object]]:
    effects = {stage: comparison.rule_effects(stage) for stage in STAGES}
    unit = "% of the best" if comparison.has_trips else " points"
    return [
        {
            "Adding": style.ORIGINS[rule].title,
            **{
                style.STAGE_TITLES[stage]: f"{found[rule].mean:+,.1f}{unit}"
                + (", within the noise" if found[rule].is_noise else "")
                for stage, found in effects.items()
            },
        }
        for rule in effects["encoder"]
    ]


def ranking_text(comparison: Comparison) -> str:
    evolved = {standing.rules: standing for standing in comparison.ranking("genetic")}
    spread = "95% interval" if comparison.has_trips else "range"
    titles = (f"{title} ({spread}), wins" for title in ("Encoder alone", "With the GA"))
    lines = [
        verdict(comparison),
        "",
        f"{'Rules':28}" + "".join(f"{title:>38}" for title in titles) + "  Diversity",
    ]
    for encoded in comparison.ranking("encoder"):
        cells = (
            f"{'≈ ' * one.behind_best.is_noise}{one.mean:.1f} ({one.lowest:.1f} "
            f"to {one.highest:.1f}), {one.wins:2}"
            for one in (encoded, evolved[encoded.rules])
        )
        lines.append(
            f"{','.join(encoded.rules):28}"
            + "".join(f"{cell:>38}" for cell in cells)
            + f"{encoded.diversity:11.0%}"
        )
    lines.append(f"≈ is the leader, or within its noise. {effort(comparison).capitalize()}.")
    lines += [
        f"Baseline, {name}: {amount(comparison, mean)}"
        for name, mean in comparison.baselines().items()
    ]
    effects = (
        "Adding “{}”. Encoder alone: {}. With the GA: {}.".format(*row.values())
        for row in effect_rows(comparison)
    )
    return "\n".join([*lines, "", *findings(comparison), *effects])
