"""The scenario that a command line describes."""

from __future__ import annotations

from dataclasses import astuple
from pathlib import Path
from typing import Any

from planner import demos
from planner.model.choices import TRAFFIC_PROFILES
from planner.model.errors import InputError
from planner.model.geo import parse_box
from planner.model.query import Query, parse_place
from planner.model.times import parse_date
from planner.model.weights import Weights
from planner.scenario import Scenario, starter
from planner.store.areas import load_area
from planner.store.scenarios import open_scenario
from planner.tables.reading import with_table


def scenario_from_flags(
    *,
    scenario: Path | None,
    demo: str | None,
    area: Path | None,
    box: str | None,
    round_trip: bool,
    utilities: Path | None,
    events: Path | None,
    layers: str | None,
    traffic: str | None,
    **flags: Any,
) -> Scenario:
    """Flags that are left out (None) keep what the scenario or the demo has."""
    parsers = {
        "start": parse_place,
        "destination": parse_place,
        "rules": _words,
        "date": parse_date,
    }
    changes = {name: flag for name, flag in flags.items() if flag is not None}
    changes |= {name: parse(changes[name]) for name, parse in parsers.items() if name in changes}
    if "generations" in changes and changes.setdefault("time_limit", None) is not None:
        raise InputError("Give --generations or --time-limit, not both.")
    if round_trip and changes.setdefault("destination", None) is not None:
        raise InputError("Give --to or --round-trip, not both.")
    if sum(source is not None for source in (scenario, demo, area)) > 1:
        raise InputError("Give only one of a scenario file, --demo and --area.")
    if box and not area:
        raise InputError("--box cuts the file given by --area. Add --area.")

    if area:
        streets = load_area(area, box=astuple(parse_box(box)) if box else None)
        mode = changes.get("mode", "walk")
        query = Query(changes["start"]) if "start" in changes else starter(streets, mode)
        found = Scenario(streets, query, name=streets.name)
    else:
        found = open_scenario(scenario) if scenario else demos.demo(demo or "afternoon")
    found = found.changed(**changes)

    if utilities:
        found = with_table(found, "utilities", utilities)
    if events:
        found = with_table(found, "events", events)
        found = found if utilities else found.changed(weights=Weights.only(events=1.0))
    if layers is not None:
        given = {name: 1.0 for name, path in (("table", utilities), ("events", events)) if path}
        found = found.changed(weights=Weights.only(**given | _weights(layers)))
    if traffic in TRAFFIC_PROFILES:
        return found.changed(traffic=traffic)
    return with_table(found, "traffic", traffic) if traffic else found


def _words(text: str) -> tuple[str, ...]:
    return tuple(word for word in text.lower().replace(",", " ").split() if word != "none")


def _weights(text: str) -> dict[str, float]:
    try:
        pairs = (word.partition("=") for word in _words(text))
        return {name: float(weight or 1) for name, _, weight in pairs}
    except ValueError:
        raise InputError(
            f"Cannot read --layers {text}. Write it like scenery=2,quiet=0.5."
        ) from None
