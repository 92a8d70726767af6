"""Area, values, query and settings: the one thing that the pages and the commands share."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from planner.model.area import Area
from planner.model.choices import MODES
from planner.model.errors import InputError
from planner.model.geo import Point, great_circle
from planner.model.network import Network, Travel
from planner.model.problem import Problem, Route, Traffic
from planner.model.query import Query, Settings
from planner.model.snapping import Snap, Snapper
from planner.model.times import MINUTE
from planner.profiles.travel import travel
from planner.values.mix import Mix, Values
from planner.values.moving import moved
from planner.values.traffic import make_traffic, typical_applies

if TYPE_CHECKING:
    import geopandas

    from planner.search.core.control import Halt, Listener
    from planner.search.result import Result

NOTABLE_SNAP_METRES = 30
FIRST_TRIP_METRES = 800
OLD_AREA = (
    "This area was saved by Byway 0.1 and keeps that version's rules. Loading it again brings the "
    "new features, such as gates' hours, safety rules, hills and starts in mid-street."
)

_traffic = lru_cache(maxsize=8)(make_traffic)


@lru_cache(maxsize=6)
def _snapper(area: Area, mode: str, closed: frozenset[int], u_turns: str) -> Snapper:
    return Snapper(Network.build(travel(area, mode), closed=closed, u_turns=u_turns))


@dataclass(frozen=True)
class Scenario:
    """Everything that decides a plan. It is immutable: `changed` makes copies.

    Args:
        area: From `load_area`.
        query: The trip.
        values: Not public. Set them through `changed(weights=...)` and `with_table`.
        settings: The solver and its effort. Pass it by keyword.
        name: Shown in the dashboard and in exports. Pass it by keyword.
    """

    area: Area
    query: Query
    values: Values = Values()
    settings: Settings = Settings()
    name: str = "Untitled"

    def changed(self, **changes: Any) -> Scenario:
        """A copy with some things changed.

        Args:
            **changes: Any field of the scenario, its query or its settings, `weights`, or
                `traffic`. With a new `area`, tables and edits go to the same ground in it.
        """
        if changes.get("area", self.area) != self.area and "values" not in changes:
            changes["values"] = moved(self.values, self.area, changes["area"])
        parts = {}
        for name in ("query", "values", "settings"):
            part = changes.pop(name, getattr(self, name))
            own = {f.name: changes.pop(f.name) for f in fields(part) if f.name in changes}
            parts[name] = replace(part, **own)
        return replace(self, **parts, **changes)

    def with_edits_of(self, other: Scenario) -> Scenario:
        """A copy with the other's edits and closures, on the ground that both areas have."""
        kept = moved(
            Values(edits=other.values.edits, closed=other.values.closed), other.area, self.area
        )
        return self.changed(edits=kept.edits, closed=kept.closed)

    def plans_like(self, other: Scenario) -> bool:
        return replace(self, name=other.name) == other

    @property
    def travel(self) -> Travel:
        return travel(self.area, self.query.mode)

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
    """What `plan` returns.

    Attributes:
        scenario: What was planned.
        utility: The points that the best route earns.
        travel_seconds: How long it takes.
    """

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

    def to_geodataframe(self) -> geopandas.GeoDataFrame:
        """The route's edges in order, indexed by (u, v, key) like OSMnx's `route_to_gdf`."""
        import geopandas
        import shapely

        area, route = self.scenario.area, self.route
        streets = route.streets(area).tolist()
        ids = np.array(area.edge_ids(route.edges), np.int64).reshape(-1, 3)
        columns = {
            **dict(zip(("u", "v", "key"), ids.T, strict=True)),
            "name": [area.street_name(street) for street in streets],
            "highway": [area.road_class(street) for street in streets],
            "length": area.streets["metres"][streets],
            "enter_seconds": route.enter_seconds,
            "travel_time": route.leave_seconds - route.enter_seconds,
            "utility": route.earned,
        }
        lines = [shapely.LineString(area.edge_points(edge)) for edge in route.edges]
        frame = geopandas.GeoDataFrame(columns, geometry=lines, crs="EPSG:4326")
        return frame.set_index(["u", "v", "key"])

    def notes(self) -> list[str]:
        """What the traveller should know about this answer."""
        scenario, result, notes = self.scenario, self.result, []
        ends = dict(zip(("start", "destination"), scenario.ends, strict=True))
        for role, snap in list(ends.items())[: 2 if scenario.query.destination else 1]:
            if snap.metres >= NOTABLE_SNAP_METRES:
                notes.append(f"The {role} is {snap.metres:,.0f} m from the junction that is used.")
        if self.utility == 0 and scenario.settings.solver != "fastest":
            notes.append("Nothing of value is in reach at this time, so this is the fastest route.")
        if scenario.area.predates_facts:
            notes.append(OLD_AREA)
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
    """Find a scenario's best route.

    Args:
        scenario: What to plan.
        listener: Not public. Called after each generation.
        halt: Not public. Lets another thread end the search.
        threads: How many threads may be used; by default, one for each core. Keyword-only.

    Raises:
        BywayError: If a point cannot be used, or no route fits the budget.
    """
    from planner.search.solve import solve
    from planner.search.warmup import warm_up

    problem = scenario.problem()
    warm_up()
    result = solve(problem, scenario.settings, listener=listener, halt=halt, threads=threads)
    return Plan(scenario, result)
