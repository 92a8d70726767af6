"""Area, values, query and settings: the one thing that the pages and the commands share."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from planner.model.area import Area
from planner.model.errors import InputError
from planner.model.geo import Point, great_circle
from planner.model.network import Network
from planner.model.problem import Problem, Route, Traffic
from planner.model.query import MODES, Query, Settings
from planner.model.snapping import Snap, Snapper
from planner.model.times import MINUTE
from planner.values.mix import Mix, Values
from planner.values.traffic import make_traffic, typical_applies

if TYPE_CHECKING:
    from planner.search.control import Halt, Listener
    from planner.search.result import Result

NOTABLE_SNAP_METRES = 30
FIRST_TRIP_METRES = 800

_traffic = lru_cache(maxsize=8)(make_traffic)


@lru_cache(maxsize=6)
def _snapper(area: Area, mode: str, closed: frozenset[int], u_turns: str) -> Snapper:
    return Snapper(Network.build(area, mode, closed=closed, u_turns=u_turns))


@dataclass(frozen=True)
class Scenario:
    area: Area
    query: Query
    values: Values = Values()
    settings: Settings = Settings()
    name: str = "Untitled"

    def changed(self, **changes: Any) -> Scenario:
        """A copy with new values for any of its fields, or of its query, values or settings."""
        parts = {}
        for name in ("query", "values", "settings"):
            part = changes.pop(name, getattr(self, name))
            own = {f.name: changes.pop(f.name) for f in fields(part) if f.name in changes}
            parts[name] = replace(part, **own)
        return replace(self, **parts, **changes)

    def with_edits_of(self, other: Scenario) -> Scenario:
        """A copy with the other's edits and closures, on the streets that both areas have."""
        if self.area.source != other.area.source:  # the same ids may then mean other streets
            return self
        ids = {row[:3] for row in other.values.edits.rows.tolist()} | other.values.closed
        kept = other.values.without_edits(id_ for id_ in ids if self.area.find_street(id_) is None)
        return self.changed(edits=kept.edits, closed=kept.closed)

    def plans_like(self, other: Scenario) -> bool:
        return replace(self, name=other.name) == other

    @property
    def mix(self) -> Mix:
        return Mix(self.area, self.query.mode, self.query.date, self.values)

    @property
    def traffic(self) -> Traffic:
        return _traffic(self.area, self.query.mode, self.values.traffic)

    @property
    def snapper(self) -> Snapper:
        closed = self.values.closed_streets(self.area)
        return _snapper(self.area, self.query.mode, closed, self.query.u_turns)

    @cached_property
    def ends(self) -> tuple[Snap, Snap]:
        query, snapper = self.query, self.snapper
        is_round = query.destination in (None, query.start)
        start = snapper.snap(query.start, leave=True, arrive=is_round)
        if is_round or query.destination is None:
            return start, start
        return start, snapper.snap(query.destination, leave=False, arrive=True)

    def problem(self) -> Problem:
        query, (start, destination) = self.query, self.ends
        return Problem(
            self.snapper.network,
            self.mix.schedules(),
            self.traffic,
            start.node,
            destination.node,
            float(query.depart_seconds),
            float(query.budget_minutes * MINUTE),
        )


def starter(area: Area, mode: str = "walk", *, or_any_mode: bool = False) -> Query:
    """A round trip from the middle of the area's street network."""
    for tried in (mode, *MODES) if or_any_mode else (mode,):
        lonlat = area.nodes["lonlat"][_snapper(area, tried, frozenset(), "avoid").central_nodes()]
        if len(lonlat):
            lon, lat = lonlat[np.argmin(great_circle(lonlat, np.median(lonlat, axis=0)))].tolist()
            return Query(Point(lat, lon), mode=tried)
    raise InputError(f"No street in {area.name} is open to “{mode}”. Try another mode or area.")


def across_from_start(scenario: Scenario) -> Point:
    """A first destination, a short way from the start, for the traveller to move."""
    lonlat = scenario.area.nodes["lonlat"]
    nodes = lonlat[scenario.snapper.central_nodes()]
    metres = great_circle(nodes, lonlat[scenario.ends[0].node])
    lon, lat = nodes[np.argmin(np.abs(metres - FIRST_TRIP_METRES))].tolist()
    return Point(lat, lon)


@dataclass(frozen=True, eq=False)
class Plan:
    """A scenario with what the search found for it."""

    scenario: Scenario
    result: Result

    @property
    def route(self) -> Route:
        return self.result.route

    @property
    def utility(self) -> float:
        return self.route.utility

    @property
    def travel_seconds(self) -> float:
        return self.route.travel_seconds

    @cached_property
    def alternatives(self) -> list[Route]:
        return self.result.alternatives(self.scenario.area)

    def to_dict(self) -> dict[str, Any]:
        """What `byway plan --json` prints."""
        route, fastest = self.route, self.result.fastest
        passes = zip(
            self.scenario.area.edge_ids(route.edges),
            route.enter_seconds.tolist(),
            route.earned.tolist(),
            strict=True,
        )
        return {
            "utility": route.utility,
            "travel_seconds": route.travel_seconds,
            "search_seconds": round(self.result.search_seconds, 4),
            "fastest": {"utility": fastest.utility, "travel_seconds": fastest.travel_seconds},
            "edges": [
                {"u": u, "v": v, "key": key, "enter_seconds": enter, "utility": earned}
                for (u, v, key), enter, earned in passes
            ],
        }

    def notes(self) -> list[str]:
        """What the traveller should know about this answer."""
        scenario, result, notes = self.scenario, self.result, []
        ends = dict(zip(("start", "destination"), scenario.ends, strict=True))
        for role, snap in list(ends.items())[: 2 if scenario.query.destination else 1]:
            if snap.metres >= NOTABLE_SNAP_METRES:
                notes.append(f"The {role} is {snap.metres:,.0f} m from the junction that is used.")
        if self.utility == 0 and scenario.settings.solver != "fastest":
            notes.append("Nothing of value is in reach at this time, so this is the fastest route.")
        if result.stopped:
            notes.append("The search was stopped early. This is the best route it had found.")
        if scenario.values.traffic == "typical":
            applies = typical_applies(scenario.area, scenario.query.mode)
            notes.append(
                "Rush-hour speeds are an assumption, not measured traffic."
                if applies
                else "Typical traffic slows cars only, so it plays no part here."
            )
        if scenario.settings.solver == "encoder" and result.tree and result.tree.cut_count:
            notes.append(f"The cap on the encoder's tree cut {result.tree.cut_count:,} branches.")
        return notes


def plan(
    scenario: Scenario,
    *,
    listener: Listener | None = None,
    halt: Halt | None = None,
    threads: int | None = None,
) -> Plan:
    """Find the scenario's best route. Raises a `BywayError` if it has none."""
    from planner.search.solve import solve
    from planner.search.warmup import warm_up

    problem = scenario.problem()
    warm_up()
    result = solve(problem, scenario.settings, listener=listener, halt=halt, threads=threads)
    return Plan(scenario, result)
