"""What a map shows, as data for assets/map.js.

Text reaches the browser only as data and is set there as text, so no name is ever run as HTML,
JavaScript or a template.
"""

from __future__ import annotations

import base64
import json
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from planner.model.area import Area
from planner.model.arrays import Array
from planner.model.geo import Box
from planner.model.problem import Route
from planner.model.times import format_clock, format_duration
from planner.scenario import Scenario
from planner.views import style

TOP_STREETS = 20
CLOSED_LEVEL = len(style.VALUE_SHADES) + 1


@dataclass
class Scene:
    area: Area
    frame: Box  # the view when the map is first shown
    frame_key: str = ""  # the visitor's own pan and zoom last for as long as this stays the same
    provisional: bool = False  # a later frame may replace this one, until the visitor moves the map
    lines: list[dict[str, Any]] = field(default_factory=list)
    markers: list[dict[str, Any]] = field(default_factory=list)
    legend: list[dict[str, Any]] = field(default_factory=list)
    levels: Array | None = None
    clickable: bool = False
    draw: tuple[str, ...] = ()  # "rectangle", "polygon"

    def line(self, paths: Iterable[Array], colour: str, label: str = "", **look: Any) -> None:
        latlon = [path[:, ::-1].round(6).tolist() for path in paths if len(path)]
        if latlon:
            self.lines.append({"paths": latlon, "colour": colour, "label": label, **look})
            self.key(label, colour, "dash" if look.get("dash") else "line")

    def key(self, label: str, colour: str, kind: str) -> None:
        entry = {"label": label, "colour": colour, "kind": kind}
        if label and entry not in self.legend:
            self.legend.append(entry)

    def marker(self, lonlat: Array, text: str, colour: str, label: str, **look: Any) -> None:
        at = [float(lonlat[1]), float(lonlat[0])]
        self.markers.append({"at": at, "text": text, "colour": colour, "label": label, **look})

    def route(self, route: Route, colour: str, label: str, **look: Any) -> None:
        look = {"weight": 5, "arrows": True, "casing": True, "name": "route", **look}
        self.line([self.area.path_points(route.edges)], colour, label, **look)

    def fastest(self, route: Route) -> None:
        label = f"Fastest route, {format_duration(route.travel_seconds)}"
        self.route(
            route,
            style.FASTEST,
            label,
            weight=3,
            dash="6 7",
            arrows=False,
            casing=False,
            name="fastest",
        )

    def best_route(self, route: Route, label: str) -> None:
        self.route(route, style.ROUTE, label, weight=7)
        earning = map(self.area.edge_points, route.edges[route.earned > 0])
        self.line(earning, style.EARNED, "Streets that it earns", weight=2, name="earned")

    def trip_ends(self, scenario: Scenario, *, draggable: bool = False) -> None:
        start, destination = (self.area.nodes["lonlat"][snap.node] for snap in scenario.ends)
        is_round = scenario.query.destination is None
        if not is_round:
            self.marker(
                destination,
                "B",
                style.DESTINATION,
                "Destination",
                role="destination",
                draggable=draggable,
            )
        label = "Start and finish" if is_round else "Start"
        self.marker(start, "A", style.START, label, role="start", draggable=draggable)

    def box(self, box: Box, label: str) -> None:
        corners = [
            (box.west, box.south),
            (box.west, box.north),
            (box.east, box.north),
            (box.east, box.south),
        ]
        self.line([np.array([*corners, corners[0]])], style.ACCENT, label, weight=3, name="box")

    def shade(self, scenario: Scenario, time: float) -> None:
        """Colour streets by their value at one time, on a scale that holds for the whole day."""
        schedules = scenario.mix.schedules()
        values, steps = schedules.at(time), _steps(schedules.highest)
        self.levels = np.where(values > 0, 1 + np.searchsorted(steps, values, "right"), 0)
        closed = scenario.values.closed_streets(self.area)
        self.levels[list(closed)] = CLOSED_LEVEL
        ramp = {"colours": style.VALUE_SHADES, "steps": [f"{step:g}" for step in steps]}
        self.legend.append(
            {"label": f"Street value at {format_clock(time)}, points", "kind": "ramp", **ramp}
        )
        self.key("Closed" if closed else "", style.DESTINATION, "dash")

    def packed(self, streets: Array | slice = slice(None), **extra: Any) -> str:
        """Base64, which neither Jinja nor an HTML parser finds anything to act on in."""
        frame, levels = self.frame, self.levels
        scene = {
            "bounds": [[frame.south, frame.west], [frame.north, frame.east]],
            "frameKey": f"{self.area.digest} {self.frame_key}",
            "levels": ""
            if levels is None
            else (levels[streets] + ord("0")).astype(np.uint8).tobytes().decode(),
            "shades": [*style.VALUE_SHADES, style.DESTINATION],
            **{
                part: getattr(self, part)
                for part in ("lines", "markers", "legend", "clickable", "draw", "provisional")
            },
            **extra,
        }
        return base64.b64encode(json.dumps(scene, separators=(",", ":")).encode()).decode()


def _steps(highest: Array) -> list[float]:
    """Round numbers that divide the values into shades, the top one for the best few streets."""
    valued = np.sort(highest[highest > 0])
    top = (
        float(valued[-1 - min(TOP_STREETS, len(valued) // 10) - len(valued) // 200])
        if len(valued)
        else 10.0
    )
    power = math.floor(math.log10(top))
    series = [
        float(f"{digit}e{exponent}")
        for exponent in range(power - 2, power + 1)
        for digit in (1, 2, 5)
    ]
    return [step for step in series if step <= top][1 - len(style.VALUE_SHADES) :]
