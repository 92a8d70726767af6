"""From points on the map to the network: a trip's ends and stops, and selected streets."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from planner.model.area import Area
from planner.model.arrays import Array
from planner.model.connectivity import Connectivity, connectivity
from planner.model.errors import InputError, NoRouteError
from planner.model.geo import Point, great_circle
from planner.model.network import Network
from planner.model.problem import Position

REACH_INSIDE_METRES = 2_000
REACH_OUTSIDE_METRES = 300
AT_JUNCTION_METRES = 0.5
TUNNEL_METRES = 5
SHUT_METRES = 100  # a street that is shut just now gives way to one that is this much further
NO_STOPPING = ("motorway", "motorway_link")


class Snap(NamedTuple):
    position: Position
    lonlat: Array
    metres: float  # from the point that was asked for


class Snapper:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.area = network.area

    def snap(
        self, place: Point | int, role: str, *, leave: bool, arrive: bool, is_shut: Array
    ) -> Snap:
        """The nearest point of a connected surface street, or the node that is named."""
        if isinstance(place, int):
            return self._named(place, role)
        box, (lat, lon), network = self.area.box, place, self.network
        if not network.is_open.any():
            raise NoRouteError("No street here is open to this mode of travel. Try another mode.")
        leads_in, leads_out = self._connected
        inside = box.contains(lat, lon)
        reach = REACH_INSIDE_METRES if inside else REACH_OUTSIDE_METRES
        connected = (leads_in | (not leave)) & (leads_out | (not arrive))
        # On an islet far from everything else, its own streets are better than a refusal.
        for usable in (connected, network.is_open):
            arcs = np.flatnonzero(usable)
            if snap := self._nearest(np.array([lon, lat]), arcs, leave, reach, is_shut):
                return snap
        where = f"over {reach / 1000:g} km from any usable street" if inside else "outside the area"
        raise InputError(
            f"The {role} {lat:.5f},{lon:.5f} is {where}. Pick a point near a street between "
            f"latitudes {box.south:.4f} and {box.north:.4f} and longitudes {box.west:.4f} and "
            f"{box.east:.4f}, or load another area."
        )

    def _nearest(
        self, lonlat: Array, arcs: Array, leave: bool, reach: float, is_shut: Array
    ) -> Snap | None:
        area = self.area
        point = shapely.Point(area.box.to_metres(lonlat))
        near = np.sort(area.line_index.query(point, "dwithin", distance=reach))
        near = near[np.isin(near, self.network.street[arcs])]
        if not len(near):
            return None
        surface = near[~(area.streets["tunnel"] | area.of_class(*NO_STOPPING))[near]]
        near = surface if len(surface) else near
        distance = shapely.distance(area.lines[near], point) + SHUT_METRES * is_shut[near]
        street = int(near[np.argmin(distance)])
        edge = area.street_edge[street]
        ends = area.edges[["tail", "head"]][edge].tolist()
        first, last = ends if area.edges["forward"][edge] else ends[::-1]
        usable_nodes = area.edges["tail" if leave else "head"][self.network.edge[arcs]]
        nodes = [node for node in (first, last) if node in usable_nodes]

        line = area.lines[street]
        along = line.project(point)
        if area.predates_facts:  # its trips go on beginning where they did
            node = min(nodes, key=lambda node: great_circle(area.nodes["lonlat"][node], lonlat))
            return self._at_node(node, lonlat)
        if min(along, line.length - along) <= AT_JUNCTION_METRES:
            return self._at_node(first if along < line.length / 2 else last, lonlat)
        there = area.box.to_lonlat(shapely.get_coordinates(line.interpolate(along))[0])
        position = Position(street=street, share=along / line.length)
        return Snap(position, there, float(great_circle(there, lonlat)))

    def _at_node(self, node: int, asked: Array) -> Snap:
        there = self.area.nodes["lonlat"][node]
        return Snap(Position(int(node)), there, float(great_circle(there, asked)))

    def central_nodes(self) -> Array:
        """The junctions that a round trip can start from."""
        leads_in, leads_out = self._connected
        return np.unique(self.area.edges["tail"][self.network.edge[leads_in & leads_out]])

    def _named(self, node_id: int, role: str) -> Snap:
        found = np.flatnonzero(self.area.nodes["id"] == node_id)
        if not len(found):
            raise InputError(
                f"The {role}, node {node_id}, is not a junction or street end in this area. "
                "Check the id, or give the point as LAT,LON."
            )
        return self._at_node(found[0], self.area.nodes["lonlat"][found[0]])

    @cached_property
    def _connected(self) -> Connectivity:
        return connectivity(self.network, self.network.is_open)


def street_at(area: Area, open_streets: Array, point: Point) -> int:
    """The street that a click means. A tunnel is meant only if no other street is about as near."""
    spot = shapely.Point(area.box.to_metres(np.array([point.lon, point.lat])))
    near = area.line_index.query(spot, "dwithin", distance=REACH_OUTSIDE_METRES)
    near = np.intersect1d(near, open_streets)
    if not len(near):
        raise InputError("No street that is open to this mode of travel lies there. Click on one.")
    distance = (
        shapely.distance(area.lines[near], spot) + TUNNEL_METRES * area.streets["tunnel"][near]
    )
    return int(near[np.argmin(distance)])


def streets_within(area: Area, open_streets: Array, ring: Array) -> list[int]:
    """The streets whose middle lies inside a ring of (lon, lat) points."""
    region = shapely.make_valid(shapely.Polygon(area.box.to_metres(ring)))
    near = np.intersect1d(area.line_index.query(region), open_streets)
    middles = shapely.line_interpolate_point(area.lines[near], 0.5, normalized=True)
    if not (inside := near[shapely.contains(region, middles)].tolist()):
        raise InputError(
            "That region holds no street that is open to this mode. Draw a larger one."
        )
    return inside
