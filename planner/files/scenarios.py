"""Scenario files: a zip of `scenario.json`, the area and the tables. See docs/files.md.

Opening one runs no code and follows no path: its parts are plain data under fixed names.
"""

from __future__ import annotations

import datetime as dt
import json
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from planner import storage
from planner.files import archive
from planner.files.area_store import pack_area, unpack_area
from planner.model import limits
from planner.model.area import Area
from planner.model.errors import InputError
from planner.model.query import Query, Settings, format_place, parse_place
from planner.model.times import DAY
from planner.scenario import Scenario
from planner.values.mix import Values, Weights
from planner.values.table import ALL_DAY, EVENT_ROW, TRAFFIC_ROW, VALUE_ROW, Table
from planner.values.traffic import FASTEST_FACTOR, SLOWEST_FACTOR

FORMAT, VERSION = "byway-scenario", 1
ENDING = ".byway"
SMALLER = "Save it again with a smaller area."
_ROWS = {"table": VALUE_ROW, "edits": VALUE_ROW, "events": EVENT_ROW, "traffic": TRAFFIC_ROW}
_RANGES = {
    "value": (0, limits.VALUE), "weight": (0, limits.VALUE), "lat": (-90, 90), "lon": (-180, 180),
    "start": (ALL_DAY, DAY), "end": (ALL_DAY, DAY), "time": (0, DAY),
}  # fmt: skip


def save_scenario(scenario: Scenario, path: str | Path) -> None:
    write_file(Path(path), scenario_bytes(scenario))


def open_scenario(path: str | Path) -> Scenario:
    content = archive.read_file(Path(path), limits.FILE_MEGABYTES, SMALLER)
    return scenario_from_bytes(content, Path(path).name)


def write_file(path: Path, content: bytes) -> None:
    try:
        storage.write_atomically(path, content)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None


def scenario_bytes(scenario: Scenario) -> bytes:
    members = {name: part_bytes(part) for name, part in parts_of(scenario).items()}
    return archive.pack(
        {"scenario.json": json.dumps(describe(scenario), indent=1).encode(), **members}
    )


def scenario_from_bytes(content: bytes, name: str) -> Scenario:
    limits.check_size(name, len(content), limits.FILE_MEGABYTES, SMALLER)
    if not content.startswith(b"PK"):
        raise InputError(
            f"{name} is not a Byway scenario ({ENDING}). An OSM or GraphML file opens as an area: "
            "on the Area page, or with --area."
        )
    try:
        with archive.opened(content, name) as members:
            return assemble(json.loads(members.read("scenario.json")), members.read, name)
    except archive.DAMAGE as error:
        raise InputError(
            f"{name} is damaged or is not a Byway scenario ({str(error)[:120]}). Save it again."
        ) from None


def parts_of(scenario: Scenario) -> dict[str, Area | Table]:
    """What is too bulky for JSON."""
    tables = {name: getattr(scenario.values, name) for name in _ROWS}
    return {"area": scenario.area, **{n: t for n, t in tables.items() if isinstance(t, Table)}}


def part_bytes(part: Area | Table) -> bytes:
    return pack_area(part) if isinstance(part, Area) else part.rows.tobytes()


def describe(scenario: Scenario) -> dict[str, Any]:
    query, values = scenario.query, scenario.values
    return {
        "format": FORMAT,
        "version": VERSION,
        "name": scenario.name,
        "query": {
            **asdict(query),
            "start": format_place(query.start),
            "destination": None if query.destination is None else format_place(query.destination),
            "date": query.date.isoformat(),
        },
        "settings": asdict(scenario.settings),
        "weights": asdict(values.weights),
        "closed": sorted(values.closed),
        "traffic": "table" if isinstance(values.traffic, Table) else values.traffic,
    }


def assemble(text: dict[str, Any], read: Callable[[str], bytes], name: str) -> Scenario:
    """The reverse of `describe` and `parts_of`. Raises one of `archive.DAMAGE` on bad content."""
    if text["format"] != FORMAT or text["version"] < 1:
        raise ValueError("it has another format")
    if text["version"] > VERSION:
        raise InputError(
            f"{name} was saved by a newer Byway (format version {text['version']}; this one reads "
            f"up to {VERSION}). Upgrade Byway to open it."
        )
    query, destination = text["query"], text["query"]["destination"]
    try:
        values = Values(
            weights=Weights(**text["weights"]),
            closed=frozenset((int(u), int(v), int(key)) for u, v, key in text["closed"]),
            traffic=_table("traffic", read) if text["traffic"] == "table" else str(text["traffic"]),
            **{part: _table(part, read) for part in ("table", "events", "edits")},
        )
        places = {
            "start": parse_place(query["start"]),
            "destination": None if destination is None else parse_place(destination),
            "date": dt.date.fromisoformat(query["date"]),
        }
        trip, settings = Query(**query | places), Settings(**text["settings"])
    except InputError as error:
        raise ValueError(str(error).rstrip(".")) from None
    return Scenario(unpack_area(read("area")), trip, values, settings, str(text["name"]))


def _table(name: str, read: Callable[[str], bytes]) -> Table:
    rows = np.frombuffer(read(name), _ROWS[name])
    ranges = _RANGES | ({"value": (SLOWEST_FACTOR, FASTEST_FACTOR)} if name == "traffic" else {})
    for column in set(ranges).intersection(rows.dtype.names or ()):
        low, high = ranges[column]
        if not ((rows[column] >= low) & (rows[column] <= high)).all():
            raise ValueError(f"its {name} has a {column} out of range")
    return Table(rows)
