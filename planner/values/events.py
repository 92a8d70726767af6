"""The user's events (photos, check-ins, accidents) as hourly values on the nearest streets."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
import shapely

from planner.model.area import Area
from planner.model.schedule import Schedules
from planner.model.times import HOUR
from planner.profiles.travel import travel
from planner.values.layer import Layer
from planner.values.table import Table

REACH_METRES = 100.0


@lru_cache(maxsize=8)
def events_layer(area: Area, mode: str, events: Table) -> Layer:
    usable = travel(area, mode).open_streets
    surface = usable[~area.streets["tunnel"][usable]]
    usable, rows = surface if len(surface) else usable, events.rows
    points = shapely.points(area.box.to_metres(np.column_stack([rows["lon"], rows["lat"]])))
    event, nearest = shapely.STRtree(area.lines[usable]).query_nearest(
        points, REACH_METRES, all_matches=False
    )
    if not len(event):
        return Layer.empty(f"No event lies within {REACH_METRES:g} m of a street in this area.")
    streets, row = np.unique(usable[nearest], return_inverse=True)
    hour = rows["time"][event] // HOUR % 24
    hourly = np.bincount(row * 24 + hour, rows["weight"][event], 24 * len(streets))
    curves = Schedules.in_equal_slots(hourly.reshape(-1, 24))
    reasons = [f"{count:,} of your events, by the hour" for count in np.bincount(row)]
    skipped = len(rows) - len(event)
    note = f"Events over {REACH_METRES:g} m from any street, left out: {skipped:,}."
    return Layer(streets, curves, reasons, (note,) if skipped else ())
