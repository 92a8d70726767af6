"""A route as a file: GPX, GeoJSON, CSV and an HTML report."""

from __future__ import annotations

import datetime as dt
import json
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from planner.model.arrays import Array
from planner.model.errors import InputError
from planner.model.geo import great_circle
from planner.model.problem import Route
from planner.model.times import format_clock
from planner.scenario import Plan
from planner.storage import write_file
from planner.studies.runner import Run
from planner.tables.writing import write_csv
from planner.values.day import time_zone
from planner.views.summary import itinerary, outcome

CREDIT = "Map data © OpenStreetMap contributors, ODbL"


def export(plan: Plan, path: str | Path) -> None:
    """Write a plan's best route to a file.

    Args:
        plan: From `plan`.
        path: Its ending picks the format: .gpx, .geojson, .csv or .html.
    """
    write_file(
        Path(path), PLAN_FORMATS[check_ending(Path(path), list(PLAN_FORMATS))](plan, plan.route)
    )


def check_ending(path: Path, endings: list[str]) -> str:
    if path.suffix.lower() not in endings:
        raise InputError(
            f"Cannot tell what to write to {path.name}. End it in {', '.join(endings)}."
        )
    return path.suffix.lower()


def _timed_points(plan: Plan, route: Route) -> tuple[Array, Array]:
    """Each (lon, lat) of the route, and the seconds after the departure at which it is passed."""
    area = plan.scenario.area
    points, seconds = [area.nodes["lonlat"][[plan.scenario.ends[0].node]]], [np.zeros(1)]
    for edge, enter, leave in zip(
        route.edges, route.enter_seconds, route.leave_seconds, strict=True
    ):
        line = area.edge_points(edge)
        along = np.cumsum(great_circle(line[:-1], line[1:]) + 1e-9)
        points.append(line[1:])
        seconds.append(enter + (leave - enter) * along / along[-1])
    return np.concatenate(points).round(7), np.concatenate(seconds)


def gpx(plan: Plan, route: Route) -> bytes:
    from gpxpy.gpx import GPX, GPXTrack, GPXTrackPoint, GPXTrackSegment

    query, zone = plan.scenario.query, time_zone(plan.scenario.area.box.centre)
    local = dt.datetime.combine(query.date, dt.time(), zone) + dt.timedelta(
        seconds=query.depart_seconds
    )
    points, seconds = _timed_points(plan, route)
    moments = (local.astimezone(dt.UTC) + dt.timedelta(seconds=round(s)) for s in seconds.tolist())
    track = GPXTrack("".join(filter(str.isprintable, plan.scenario.name)), outcome(plan, route))
    track.segments.append(
        GPXTrackSegment(
            [
                GPXTrackPoint(lat, lon, time=at)
                for (lon, lat), at in zip(points.tolist(), moments, strict=True)
            ]
        )
    )
    file = GPX()
    file.creator, file.name, file.description = "Byway", track.name, CREDIT
    file.tracks.append(track)
    return file.to_xml("1.1").encode()


def geojson(plan: Plan, route: Route) -> bytes:
    features = []
    for role, one in (("route", route), ("fastest", plan.result.fastest)):
        points = _timed_points(plan, one)[0].tolist()
        if len(points) > 1 or role == "route":
            properties = {
                "name": plan.scenario.name,
                "role": role,
                "depart": format_clock(plan.scenario.query.depart_seconds),
                "utility": one.utility,
                "travel_seconds": one.travel_seconds,
                "metres": round(one.metres(plan.scenario.area), 1),
            }
            line = {"type": "LineString", "coordinates": points if len(points) > 1 else points * 2}
            features.append({"type": "Feature", "properties": properties, "geometry": line})
    return json.dumps(
        {"type": "FeatureCollection", "attribution": CREDIT, "features": features}
    ).encode()


def itinerary_csv(plan: Plan, route: Route) -> bytes:
    depart = plan.scenario.query.depart_seconds
    rows = (
        (
            format_clock(depart + leg.enter_seconds),
            leg.street,
            round(leg.metres, 1),
            round(leg.seconds, 1),
            round(leg.utility, 6),
            leg.reason,
        )
        for leg in itinerary(plan.scenario, route)
    )
    return write_csv(("time", "street", "metres", "seconds", "utility", "reason"), rows)


def report(plan: Plan, route: Route, sweep: Sequence[Run] = ()) -> bytes:
    from planner.exports.report import plan_report

    return plan_report(plan, route, sweep).encode(errors="replace")


PLAN_FORMATS: dict[str, Callable[[Plan, Route], bytes]] = {
    ".gpx": gpx,
    ".geojson": geojson,
    ".csv": itinerary_csv,
    ".html": report,
}
