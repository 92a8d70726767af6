"""The modes, solvers and rules, each listed once for the command line, the pages and the styles.

This module imports no heavy library, so that `byway --help` can read it.
"""

from collections.abc import Collection
from typing import NamedTuple

from planner.model.arguments import as_names
from planner.model.errors import InputError


class Rule(NamedTuple):
    title: str
    term: str  # the paper's name for it
    colour: str  # from the Okabe-Ito palette


# Each is implemented under the same name: in profiles/modes.py, search/solve.py and
# search/two_td/rules.py.
MODES = {"walk": "Walk", "bike": "Bike", "drive": "Drive"}
SOLVERS = {
    "genetic": "Encoder, then evolution (GA)",
    "encoder": "Encoder alone (the paper's method)",
    "insertion": "Greedy insertion (baseline)",
    "memetic": "Memetic algorithm (the paper's baseline)",
    "fastest": "Fastest route",
}
RULES = {
    "number": Rule("Nearest first", "Rule 1: number priority", "#0072b2"),
    "value": Rule("Most valuable", "Rule 2: value priority", "#e69f00"),
    "change": Rule("Fastest changing", "Rule 3: time-sensitivity and range", "#009e73"),
    "random": Rule("Random pick", "Rule 4: random", "#cc79a7"),
}
U_TURNS = ("avoid", "allow")
AVOIDABLE = {  # implemented in profiles/avoid.py
    "steps": "Steps",
    "unpaved": "Unpaved ways",
    "fords": "Fords",
    "fees": "Places that charge",
}
TRAFFIC_PROFILES = {
    "none": "None: free flow all day",
    "typical": "Typical rush hour (an assumption, not measured)",
    "cycle": "The paper's five-minute cycle",
}


def check_choice(what: str, choice: str, choices: Collection[str]) -> None:
    if not isinstance(choice, str) or choice not in choices:
        raise InputError(f"“{choice}” is not a {what}. Choose from {', '.join(choices)}.")


def chosen(what: str, given: object, choices: Collection[str]) -> tuple[str, ...]:
    """In the order of the choices, so that the order in which they are given changes no result."""
    names = as_names(f"Each {what}", given)
    for name in names:
        check_choice(what, name, choices)
    return tuple(name for name in choices if name in names)
