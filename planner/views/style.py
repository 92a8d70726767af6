"""One name and one colour for each thing, on every page."""

from collections.abc import Sequence

from planner.model.choices import RULES, Rule

ORIGINS = {
    **RULES,
    "crossover": Rule("From a second parent", "crossover", "#56b4e9"),
    "local": Rule("Fine-tuning", "local search", "#9aa0a8"),
}
STAGE_TITLES = {"encoder": "Encoder alone", "genetic": "With evolution (GA)"}

ROUTE = "#1b2f6b"
EARNED = "#ffd23f"
SIGHT = "#c26a00"
FASTEST = "#3d434d"
ACCENT = "#3f63d6"
MUTED = "#8a909a"
WARNING = "#d55e00"
START, DESTINATION = "#13795b", "#b3261e"
SELECTED = "#00b7d4"
OTHER_ROUTES = ("#d55e00", "#00897b", "#7b3fbf", "#8c6d1f")
VALUE_SHADES = ("#ecd3e4", "#e2a8cf", "#d273b0", "#b23a8a", "#780f5c")
ZONES = {"Reachable": "#56b4e9", "Critical": "#e69f00", "Unreachable": "#d3d6db"}


def rules_title(rules: Sequence[str]) -> str:
    return " + ".join(ORIGINS[rule].title for rule in rules)


def format_points(utility: float) -> str:
    return (
        f"{utility:,.0f}"
        if abs(utility) >= 100
        else f"{utility:.3g}"
        if abs(utility) >= 1
        else f"{utility:.2g}"
    )


def format_distance(metres: float) -> str:
    return f"{metres / 1000:.1f} km" if metres >= 1000 else f"{metres:.0f} m"
