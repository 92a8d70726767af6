"""An area as bytes, for the cache and for scenario files. No pickle: only numbers and text."""

from __future__ import annotations

import json

import numpy as np
import shapely

from planner.files import archive
from planner.model.area import TABLES, Area, Kind
from planner.model.arrays import Array
from planner.model.errors import InputError
from planner.model.query import MODES


def pack_area(area: Area) -> bytes:
    shapes = shapely.to_wkb(area.shapes, byte_order=1)
    text = {"name": area.name, "source": area.source, "labels": area.labels, "notes": area.notes}
    members = {
        "area.json": json.dumps({**text, "shape_sizes": [len(shape) for shape in shapes]}).encode(),
        "points": area.points.astype("<f8").tobytes(),
        "shapes": b"".join(shapes),
        **{table: getattr(area, table).tobytes() for table in TABLES},
    }
    return archive.pack(members, compress=False)


def unpack_area(content: bytes) -> Area:
    """Raises one of `archive.DAMAGE` if the content is not a sound area."""
    with archive.opened(content, "the area") as members:
        text, wkb = json.loads(members.read("area.json")), members.read("shapes")
        tables = {name: np.frombuffer(members.read(name), kind) for name, kind in TABLES.items()}
        points = np.frombuffer(members.read("points"), "<f8").reshape(-1, 2)
    stops = np.cumsum(text["shape_sizes"], dtype=np.int64).tolist()
    pieces = [wkb[first:stop] for first, stop in zip([0, *stops], stops, strict=False)]
    try:
        area = Area(
            name=str(text["name"]),
            source=str(text["source"]),
            points=points,
            shapes=np.asarray(shapely.from_wkb(np.array(pieces, object))),
            labels=tuple(map(str, text["labels"])),
            notes=tuple(map(str, text["notes"])),
            **tables,
        )
        _check(area)
    except (shapely.errors.ShapelyError, InputError) as error:
        raise ValueError(str(error)) from None
    return area


def _check(area: Area) -> None:
    """The kernels do not check their indices, so nothing unsound may get past here."""
    streets, edges, bans, features = area.streets, area.edges, area.bans, area.features

    def within(size: int, *columns: Array) -> bool:
        return all(((column >= 0) & (column < size)).all() for column in columns)

    lonlat = np.concatenate(
        [area.points, area.nodes["lonlat"], shapely.get_coordinates(area.shapes)]
    )
    texts = (
        streets["name"],
        streets["road_class"],
        *(features[c] for c in ("name", "type", "hours")),
    )
    is_sound = (
        len(edges) > 0
        and within(len(area.nodes), edges["tail"], edges["head"])
        and np.array_equal(np.unique(edges["street"]), np.arange(len(streets)))
        and within(len(area.points) + 1, streets["first_point"], streets["stop_point"])
        and (streets["stop_point"] - streets["first_point"]).sum() == len(area.points)
        and (streets["stop_point"] - streets["first_point"] >= 2).all()
        and within(len(edges), bans["before"], bans["after"])
        and within(len(MODES), bans["mode"])
        and within(len(area.labels), *texts)
        and within(len(Kind), features["kind"])
        and len(features) == len(area.shapes)
        and within(10**9, streets["metres"])
        and (edges["seconds"] >= 0).all()
        and (np.abs(lonlat) <= (360, 180)).all()
        and area.box
    )
    if not is_sound:
        raise ValueError("its streets do not add up")
