"""What a person would call a set of streets, or a point on one."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import shapely

from planner.model.area import Area
from planner.model.geo import Point
from planner.model.snapping import street_at
from planner.profiles.enclosures import fenced_grounds, paths_inside
from planner.scenario import Scenario, Waypoint


def street_names(area: Area, streets: Iterable[int]) -> list[str]:
    """Each name once. A pavement goes by its street's name, and a park's paths by the park's."""
    names = {street: area.name_beside(street) or area.street_name(street) for street in streets}
    parks = np.array([one for one in fenced_grounds(area) if area.feature_text(one, "name")], int)
    touched = shapely.STRtree(area.flat_shapes[parks]).query(area.lines[list(names)], "intersects")
    parks = parks[np.unique(touched[1])]
    # The largest park goes last, since a garden within it is closed along with it.
    for park in parks[np.argsort(shapely.area(area.flat_shapes[parks]))].tolist():
        name, paths = area.feature_text(park, "name"), paths_inside(area, park).tolist()
        if all(path in names for path in paths):
            names |= dict.fromkeys(paths, name)
        else:
            nameless = (path for path in paths if path in names and not area.streets["name"][path])
            names |= dict.fromkeys(nameless, f"paths in {name}")
    return list(dict.fromkeys(names.values()))


def whereabouts(scenario: Scenario, waypoint: Waypoint) -> str:
    """The sight that a waypoint is at, or else its street. Empty if neither has a name."""
    if name := scenario.waypoint_name(waypoint):
        return name
    lon, lat = waypoint.snap.lonlat.tolist()
    street = street_at(scenario.area, scenario.travel.open_streets, Point(lat, lon))
    return scenario.area.name_beside(street)
