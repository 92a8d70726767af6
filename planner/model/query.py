"""What the traveller asks for, and how hard to search."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from numbers import Integral
from typing import NamedTuple

from planner.model import limits
from planner.model.choices import AVOIDABLE, MODES, RULES, SOLVERS, U_TURNS, check_choice
from planner.model.errors import InputError
from planner.model.geo import Point
from planner.model.quantities import parse_minutes, parse_point
from planner.model.times import DAY, MINUTE, parse_clock, parse_date

# Without a date, a plan must not depend on when it is run. This is a Wednesday at the equinox.
ORDINARY_DAY = dt.date(2026, 9, 23)

# Less than for one plan, so that a study of some fifty runs is over in seconds.
STUDY_GENERATIONS = 3
STUDY_SEEDS = 3

EdgeId = tuple[int, int, int]
Place = tuple[float, float] | int | str  # (lat, lon), an OSM node id, or a name in the area
PACE_KMH = (1, 50)
LONGEST_NAME = 200


class Stop(NamedTuple):
    place: Place
    minutes: float = 0.0


def parse_place(text: str) -> Place:
    if match := re.fullmatch(r"node ?[:/ ] ?(-?\d{1,18})", text.strip().lower()):
        return int(match[1])
    if point := parse_point(text):
        return point
    if re.search(r"[^\W\d_nsew]|[^\W\d_]{2}", text.lower()) and not text.lower().startswith(
        "node:"
    ):
        return " ".join(text.split())
    raise InputError(
        f"“{text[:60]}” is not a place. Write a name, LAT,LON such as 60.17,24.94, or node:ID."
    )


def format_place(place: Place) -> str:
    if isinstance(place, str):
        return place
    return f"node:{place}" if isinstance(place, int) else f"{place[0]!r},{place[1]!r}"


def parse_stop(text: str) -> Stop:
    """Read PLACE or PLACE@MINUTES."""
    place, at, stay = text.rpartition("@")
    if at and re.match(r"\s*[-\d.,]", stay):
        return Stop(parse_place(place), parse_minutes(stay))
    return Stop(parse_place(text))


def _checked_place(place: Place, role: str) -> Place:
    place = parse_place(place[:LONGEST_NAME]) if isinstance(place, str) else place
    if isinstance(place, str):
        return place
    if isinstance(place, int | Integral):
        return int(place)
    lat, lon = map(float, place)
    limits.check_range(f"The {role}'s latitude", lat, -90, 90)
    limits.check_range(f"The {role}'s longitude", lon, -180, 180)
    return Point(lat, lon)


def _checked_stops(stops: Sequence[tuple[Place, float]]) -> tuple[Stop, ...]:
    if len(stops) > limits.STOPS:
        raise InputError(f"A trip has at most {limits.STOPS} stops, not {len(stops)}. Drop some.")
    for stop in stops:
        if isinstance(stop, str) or len(stop) != 2:
            raise InputError(f"A stop is (place, minutes), not {stop!r}.")
        limits.check_range("A stay, in minutes,", stop[1], 0, limits.BUDGET_MINUTES)
    return tuple(Stop(_checked_place(place, "stop"), float(minutes)) for place, minutes in stops)


@dataclass(frozen=True)
class Query:
    """A trip.

    Args:
        start: (lat, lon), the OSM id of a junction, or the name of a place in the area.
        destination: Likewise. Without one, it is a round trip.
        depart: The local time, as HH:MM.
        budget_minutes: The longest that the trip may take.
        mode: "walk", "bike" or "drive".
        date: A date, or YYYY-MM-DD. It settles the weekday, opening hours and sunset.
        u_turns: "avoid" turns back only at dead ends, and "allow" at any junction.
        stops: Up to ten (place, minutes of stay), in order. Keyword-only, like the next two.
        speed_kmh: The pace on foot or by bike, on level ground. None is the mode's usual one.
        avoid: Any of "steps", "unpaved", "fords" and "fees".
    """

    start: Place
    destination: Place | None = None
    depart: str = "12:00"
    budget_minutes: float = 45.0
    mode: str = "walk"
    date: dt.date = ORDINARY_DAY
    u_turns: str = "avoid"
    _: KW_ONLY
    stops: Sequence[Stop] = ()
    speed_kmh: float | None = None
    avoid: Sequence[str] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "start", _checked_place(self.start, "start"))
        if self.destination is not None:
            object.__setattr__(self, "destination", _checked_place(self.destination, "destination"))
        object.__setattr__(self, "stops", _checked_stops(self.stops))
        avoid = [self.avoid] if isinstance(self.avoid, str) else self.avoid
        for kind in avoid:
            check_choice("thing to avoid", kind, AVOIDABLE)
        object.__setattr__(self, "avoid", tuple(kind for kind in AVOIDABLE if kind in avoid))
        if self.speed_kmh is not None:
            limits.check_range("The pace, in km/h,", self.speed_kmh, *PACE_KMH)
        parse_clock(self.depart)
        if not 0 < self.budget_minutes <= limits.BUDGET_MINUTES:
            raise InputError(
                f"The budget must be above 0 and at most {limits.BUDGET_MINUTES:,} minutes, "
                f"not {self.budget_minutes:g}."
            )
        if isinstance(self.date, str):
            object.__setattr__(self, "date", parse_date(self.date))
        if not 1900 < self.date.year < 2200:
            raise InputError(f"The date must fall between 1901 and 2199, not {self.date}.")
        check_choice("mode", self.mode, MODES)
        check_choice("U-turn setting", self.u_turns, U_TURNS)

    @property
    def budget_seconds(self) -> float:
        return float(self.budget_minutes * MINUTE)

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
