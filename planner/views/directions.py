"""A route as a few steps that one can follow."""

from __future__ import annotations

from collections import Counter
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import shapely

from planner.model.area import Area, Kind
from planner.model.arrays import Array, as_complex
from planner.model.route import Route
from planner.model.times import MINUTE, format_clock, format_duration
from planner.model.wording import listed
from planner.scenario import Scenario, measures_of

SCRAP_METRES = 60.0  # a shorter piece, such as a crossing, is told with the street beside it
LOOK_METRES = 30.0  # a turn is measured between points this far before and after it
BEAR_DEGREES, TURN_DEGREES, SHARP_DEGREES, BACK_DEGREES = 25, 50, 125, 160
COMPASS = ("east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east")


class Step(NamedTuple):
    enter_seconds: float
    seconds: float
    direction: str
    street: str
    metres: float
    utility: float
    reason: str
    sights: list[str]

    def clock(self, scenario: Scenario) -> str:
        """When it begins, to the nearest minute."""
        return format_clock(scenario.query.depart_seconds + self.enter_seconds + MINUTE / 2)


def directions(scenario: Scenario, route: Route) -> list[Step]:
    """The steps of each leg, each followed by its stop or by the arrival."""
    if not len(route.edges) and not len(route.stops):
        return []
    writer, steps = _Writer(scenario, route), []
    bounds = [0, *route.stops["step"].tolist(), len(route.edges)]
    times = [*route.stops[["arrive", "leave"]].tolist(), (route.travel_seconds,) * 2]
    for number, ((first, stop), (arrive, leave)) in enumerate(
        zip(pairwise(bounds), times, strict=True)
    ):
        steps += writer.leg(first, stop)
        name = scenario.waypoint_name(scenario.waypoints[number + 1])
        if number < len(route.stops):
            stay = f" for {format_duration(leave - arrive)}" if leave > arrive else ""
            text = f"Stop {number + 1}{name and ': ' + name}{stay}"
        else:
            text = f"Arrive at {name}" if name else "Arrive"
        steps.append(Step(arrive, leave - arrive, text, name, 0.0, 0.0, "", []))
    return steps


class _Writer:
    def __init__(self, scenario: Scenario, route: Route) -> None:
        area = scenario.area
        self.route, self.metres = route, route.step_metres(area)
        self.before = np.append(0, np.cumsum(self.metres))  # metres before each step
        points, along, _ = route.timed_points(area)
        self.line = as_complex(area.box.to_metres(points))
        self.along = along * (self.before[-1] / along[-1]) if len(along) and along[-1] else along
        self.names = _names(area, route.streets(area))
        self.is_junction = scenario.snapper.network.is_junction[area.edges["tail"][route.edges]]
        self.reasons = scenario.mix.reasons_along(route, scenario.query.depart_seconds)
        measures = measures_of(scenario, route)
        self.sights = [
            (one.step, name) for one, name in zip(measures.sightings, measures.sights, strict=True)
        ]

    def _at(self, metres: float) -> complex:
        return complex(np.interp(metres, self.along, self.line))

    def _bend(self, step: int) -> float:
        """Degrees to the left."""
        behind, here, ahead = (self._at(self.before[step] + k * LOOK_METRES) for k in (-1, 0, 1))
        return float(np.angle((ahead - here) * (here - behind).conjugate(), deg=True))

    def leg(self, first: int, stop: int) -> list[Step]:
        if first == stop:
            return []
        names = self._without_scraps(first, stop)
        bends = {step: self._bend(step) for step in range(first + 1, stop)}
        wanted = [
            step
            for step, bend in bends.items()
            if names[step] != names[step - 1]
            or abs(bend) >= (TURN_DEGREES if self.is_junction[step] else BACK_DEGREES)
        ]
        # Of several within a few metres, as at a crossing, the sharpest stands for them all.
        cuts: list[int] = []
        for step in sorted(wanted, key=lambda step: -abs(bends[step])):
            if all(
                abs(self.before[step] - self.before[cut]) > LOOK_METRES for cut in (first, *cuts)
            ):
                cuts.append(step)
        steps: list[Step] = []
        for begin, end in pairwise([first, *sorted(cuts), stop]):
            lengths: Counter[str] = Counter()
            for step in range(begin, end):
                lengths[names[step]] += self.metres[step]
            name = lengths.most_common(1)[0][0]
            text = self._words(begin, bends.get(begin), name, steps[-1].street if steps else "")
            steps.append(self._step(range(begin, end), text, name))
        return steps

    def _without_scraps(self, first: int, stop: int) -> dict[int, str]:
        runs = [list(run) for _, run in groupby(range(first, stop), self.names.__getitem__)]
        long = [run for run in runs if self.metres[run].sum() >= SCRAP_METRES]
        long = long or [max(runs, key=lambda run: self.metres[run].sum())]
        middles = np.array([(self.before[run[0]], self.before[run[-1] + 1]) for run in long])
        names = {}
        for step in range(first, stop):
            middle = self.before[step] + self.metres[step] / 2
            gaps = np.maximum(middles[:, 0] - middle, middle - middles[:, 1])
            names[step] = self.names[long[int(np.argmin(gaps))][0]]
        return names

    def _words(self, step: int, bend: float | None, name: str, previous: str) -> str:
        if bend is None:
            heading = np.angle(
                self._at(self.before[step] + LOOK_METRES) - self._at(self.before[step])
            )
            return f"Head {COMPASS[round(heading / (np.pi / 4)) % 8]} on {name}"
        side, size = "left" if bend > 0 else "right", abs(bend)
        if size >= BACK_DEGREES:
            return f"Turn back on {name}"
        if size < BEAR_DEGREES:
            return f"Continue on {name}"
        verb = "Bear" if size < TURN_DEGREES else "Turn" if size < SHARP_DEGREES else "Turn sharp"
        return (
            f"{verb} {side}, still on {name}" if name == previous else f"{verb} {side} onto {name}"
        )

    def _step(self, steps: range, direction: str, street: str) -> Step:
        route, part = self.route, slice(steps.start, steps.stop)
        reasons: Counter[str] = Counter()
        for found in self.reasons[part]:
            reasons.update(found)
        enter = float(route.enter_seconds[steps.start])
        return Step(
            enter_seconds=enter,
            seconds=float(route.leave_seconds[steps.stop - 1]) - enter,
            direction=direction,
            street=street,
            metres=float(self.metres[part].sum()),
            utility=float(route.earned[part].sum()),
            reason=reasons.most_common(1)[0][0] if reasons else "",
            sights=[name for step, name in self.sights if step in steps],
        )


def _names(area: Area, streets: Array) -> list[str]:
    """A way with no name is called after its park, or the street beside it, or else its kind."""
    parks = area.of_kind(Kind.PARK, Kind.WOOD, Kind.GROUNDS)
    parks = parks[area.features["name"][parks] > 0]
    middles = shapely.line_interpolate_point(area.lines[streets], 0.5, normalized=True)
    step, park = shapely.STRtree(area.flat_shapes[parks]).query(middles, "within")
    park_of = dict(zip(step.tolist(), parks[park].tolist(), strict=True))
    names = []
    for step, street in enumerate(streets.tolist()):
        if area.streets["name"][street]:
            names.append(area.street_name(street))
        elif step in park_of:
            names.append(f"a path in {area.feature_text(park_of[step], 'name')}")
        else:
            kind = area.street_kind(street)
            article = "the" if kind == "steps" else "an" if kind[0] in "aeiou" else "a"
            names.append(area.name_beside(street) or f"{article} {kind}")
    return names


def direction_rows(scenario: Scenario, route: Route) -> list[dict[str, object]]:
    return [
        {
            "Time": step.clock(scenario),
            "Direction": step.direction,
            "Metres": round(step.metres),
            "Passing": listed(step.sights),
            "Points": round(step.utility, 1),
            "Why": step.reason,
        }
        for step in directions(scenario, route)
    ]
