"""What the traveller asks for, and how hard to search."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from numbers import Integral

from planner.model import limits
from planner.model.choices import MODES, RULES, SOLVERS, U_TURNS, check_choice
from planner.model.errors import InputError
from planner.model.geo import Point
from planner.model.times import DAY, parse_clock

# Without a date, a plan must not depend on when it is run. This is a Wednesday at the equinox.
ORDINARY_DAY = dt.date(2026, 9, 23)

# Less than for one plan, so that a study of some fifty runs is over in seconds.
STUDY_GENERATIONS = 3

EdgeId = tuple[int, int, int]
Place = tuple[float, float] | int  # (lat, lon), or an OSM node id


def parse_place(text: str) -> Place:
    try:
        if text.strip().lower().startswith("node:"):
            return int(text.strip()[5:])
        lat, lon = text.split(",")
        return Point(float(lat), float(lon))
    except ValueError:
        raise InputError(
            f"“{text[:60]}” is not a place. Write LAT,LON, such as 60.17,24.94, or node:ID."
        ) from None


def format_place(place: Place) -> str:
    return f"node:{place}" if isinstance(place, int) else f"{place[0]!r},{place[1]!r}"


@dataclass(frozen=True)
class Query:
    """A trip.

    Args:
        start: (lat, lon), or the OSM id of a junction.
        destination: Likewise. Without one, it is a round trip.
        depart: The local time, as HH:MM.
        budget_minutes: The longest that the trip may take.
        mode: "walk", "bike" or "drive".
        date: Settles the weekday, opening hours and sunset.
        u_turns: "avoid" turns back only at dead ends, and "allow" at any junction.
    """

    start: Place
    destination: Place | None = None
    depart: str = "12:00"
    budget_minutes: float = 45.0
    mode: str = "walk"
    date: dt.date = ORDINARY_DAY
    u_turns: str = "avoid"

    def __post_init__(self) -> None:
        for end in ("start", "destination"):
            place = getattr(self, end)
            if isinstance(place, Integral):
                object.__setattr__(self, end, int(place))
            elif place is not None:
                lat, lon = map(float, place)
                limits.check_range(f"The {end}'s latitude", lat, -90, 90)
                limits.check_range(f"The {end}'s longitude", lon, -180, 180)
                object.__setattr__(self, end, Point(lat, lon))
        parse_clock(self.depart)
        if not 0 < self.budget_minutes <= limits.BUDGET_MINUTES:
            raise InputError(
                f"The budget must be above 0 and at most {limits.BUDGET_MINUTES:,} minutes, "
                f"not {self.budget_minutes:g}."
            )
        if not 1900 < self.date.year < 2200:
            raise InputError(f"The date must fall between 1901 and 2199, not {self.date}.")
        check_choice("mode", self.mode, MODES)
        check_choice("U-turn setting", self.u_turns, U_TURNS)

    @property
    def depart_seconds(self) -> int:
        return parse_clock(self.depart) % DAY


@dataclass(frozen=True)
class Settings:
    """The solver and its effort.

    Args:
        solver: One of the choices of `--solver`.
        rules: The encoder's rules, from the choices of `--rules`.
        seed: With the same seed and generations, a scenario gives the same route.
        generations: How long the genetic search runs.
        time_limit: In seconds. It replaces the stop by generations.
        population: How many chromosomes survive the first generation.
        branches: The cap on the encoder's live branches per level. None suits it to the trip.
    """

    solver: str = "genetic"
    rules: tuple[str, ...] = tuple(RULES)
    seed: int = 1
    generations: int = 16
    time_limit: float | None = None
    population: int = 10
    branches: int | None = None

    def __post_init__(self) -> None:
        check_choice("solver", self.solver, SOLVERS)
        for rule in self.rules:
            check_choice("rule", rule, RULES)
        if not self.rules:
            raise InputError(f"No rule is enabled. Choose at least one of {', '.join(RULES)}.")
        # The order in which rules are listed must not change the result.
        object.__setattr__(self, "rules", tuple(rule for rule in RULES if rule in self.rules))
        limits.check_count("The seed", self.seed, 0, limits.SEED)
        limits.check_count("The number of generations", self.generations, 0, limits.GENERATIONS)
        limits.check_count("The population", self.population, 2, limits.POPULATION)
        if self.branches is not None:
            limits.check_count("The cap on branches", self.branches, 1, limits.BRANCHES)
        if self.time_limit is not None:
            limits.check_range("The time limit", self.time_limit, 0.01, limits.TIME_LIMIT_SECONDS)
