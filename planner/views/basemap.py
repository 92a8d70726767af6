"""An area's own streets, water and parks, as the data that assets/map.js draws."""

from __future__ import annotations

import json

import numpy as np
import shapely

from planner.model.area import Area, Kind
from planner.model.arrays import Array, spans
from planner.model.geo import Box

UNITS_PER_DEGREE = 1_000_000
FILLS = {
    Kind.SEA: "water",
    Kind.PARK: "park",
    Kind.WOOD: "wood",
    Kind.WATER: "water",
    Kind.COAST: "water",
}
# Index into map.js's road styles. Anything else is a path.
ROAD_STYLES = {
    1: ("service", "pedestrian", "living_street"),
    2: ("residential", "unclassified", "road", "tertiary", "tertiary_link", "busway", ""),
    3: ("primary", "primary_link", "secondary", "secondary_link"),
    4: ("motorway", "motorway_link", "trunk", "trunk_link"),
}


def streets_in(area: Area, box: Box | None) -> Array:
    if box is None:
        return np.arange(len(area.streets))
    corners = area.box.to_metres(np.array([[box.west, box.south], [box.east, box.north]]))
    return np.sort(area.line_index.query(shapely.box(*corners.ravel())))


def basemap_json(area: Area, box: Box | None = None) -> str:
    streets, kind = streets_in(area, box), np.zeros(len(area.streets), np.int64)
    for index, classes in ROAD_STYLES.items():
        kind[area.of_class(*classes)] = index
    rows = area.streets[streets]
    _, point = spans(rows["first_point"], rows["stop_point"])
    fills = []
    for feature_kind, paint in FILLS.items():
        shapes = area.shapes[area.features["kind"] == feature_kind]
        if box:
            shapes = shapes[
                shapely.intersects(shapes, shapely.box(box.west, box.south, box.east, box.north))
            ]
        for part in shapely.get_parts(shapely.simplify(shapes, 1e-5)):
            is_filled = part.geom_type == "Polygon"
            rings = [
                _packed(shapely.get_coordinates(r))
                for r in (shapely.get_rings(part) if is_filled else [part])
            ]
            if is_filled or paint == "water":
                fills.append({"paint": paint, "filled": is_filled, "rings": rings})
    data = {
        "points": _packed(area.points[point]),
        "counts": (rows["stop_point"] - rows["first_point"]).tolist(),
        "kinds": kind[streets].tolist(),
        "tunnels": np.flatnonzero(rows["tunnel"]).tolist(),
        "fills": fills,
    }
    return json.dumps(data, separators=(",", ":"))


def _packed(lonlat: Array) -> list[int]:
    """Whole-number steps from each point to the next, which are short to write."""
    units = np.rint(lonlat * UNITS_PER_DEGREE).astype(np.int64)
    return np.diff(units, axis=0, prepend=0).ravel().tolist()
