"""From points on the map to the network: a trip's junctions, and the streets that are picked."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from planner.model.arrays import Array
from planner.model.errors import InputError, NoRouteError
from planner.model.geo import Point, great_circle
from planner.model.network import Network, Travel
from planner.model.query import Place

REACH_INSIDE_METRES = 2_000
REACH_OUTSIDE_METRES = 300
# A piece of the network is worth starting on if it is large in either sense. So a real island
# counts, and a courtyard that no path leads to does not.
MAJOR_SHARE = 0.25
MAJOR_METRES = 25_000
TUNNEL_METRES = 5
NO_STOPPING = ("motorway", "motorway_link")


class Snap(NamedTuple):
    node: int
    metres: float


class Snapper:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.area = network.area

    def snap(self, place: Place, *, leave: bool, arrive: bool) -> Snap:
        """The nearer end of the nearest connected surface street, or the node that is named."""
        role = "start" if leave else "destination"
        if isinstance(place, int):
            return self._named(place, role)
        area, box, (lat, lon) = self.area, self.area.box, place
        if not self.network.open_edges.any():
            raise NoRouteError("No street here is open to this mode of travel. Try another mode.")
        leads_in, leads_out = self._connected
        inside = box.contains(lat, lon)
        reach = REACH_INSIDE_METRES if inside else REACH_OUTSIDE_METRES
        # On an islet far from everything else, its own streets are better than a refusal.
        for usable in (
            (leads_in | (not leave)) & (leads_out | (not arrive)),
            self.network.open_edges,
        ):
            if snap := self._nearest(np.array([lon, lat]), area.edges[usable], leave, reach):
                return snap
        where = f"over {reach / 1000:g} km from any usable street" if inside else "outside the area"
        raise InputError(
            f"The {role} {lat:.5f},{lon:.5f} is {where}. Pick a point near a street between "
            f"latitudes {box.south:.4f} and {box.north:.4f} and longitudes {box.west:.4f} and "
            f"{box.east:.4f}, or load another area."
        )

    def _nearest(self, lonlat: Array, edges: Array, leave: bool, reach: float) -> Snap | None:
        area = self.area
        point = shapely.Point(area.box.to_metres(lonlat))
        near = np.sort(area.line_index.query(point, "dwithin", distance=reach))
        near = near[np.isin(near, edges["street"])]
        if not len(near):
            return None
        surface = near[~(area.streets["tunnel"] | area.of_class(*NO_STOPPING))[near]]
        near = surface if len(surface) else near
        edge = area.edges[
            area.street_edge[near[np.argmin(shapely.distance(area.lines[near], point))]]
        ]
        nodes = np.array([edge["tail"], edge["head"]])
        nodes = nodes[np.isin(nodes, edges["tail" if leave else "head"])]
        metres = great_circle(area.nodes["lonlat"][nodes], lonlat)
        return Snap(int(nodes[np.argmin(metres)]), float(metres.min()))

    def central_nodes(self) -> Array:
        """The junctions that a round trip can start from."""
        leads_in, leads_out = self._connected
        return np.unique(self.area.edges["tail"][leads_in & leads_out])

    def _named(self, node_id: int, role: str) -> Snap:
        found = np.flatnonzero(self.area.nodes["id"] == node_id)
        if not len(found):
            raise InputError(
                f"The {role}, node {node_id}, is not a junction or street end in this area. "
                "Check the id, or give the point as LAT,LON."
            )
        return Snap(int(found[0]), 0.0)

    @cached_property
    def _connected(self) -> tuple[Array, Array]:
        """Which edges lead into a major piece of the network, and which can be reached from one."""
        from scipy.sparse import csgraph, csr_array

        ahead, is_open = self.network.ahead, self.network.open_edges
        if not is_open.any():
            return is_open, is_open
        rows = np.append(ahead.first, ahead.stop[-1])
        turns = csr_array((np.ones(len(ahead.edges)), ahead.edges, rows), (len(is_open),) * 2)
        _, piece = csgraph.connected_components(turns, connection="strong")
        metres = np.bincount(
            piece, self.area.streets["metres"][self.area.edges["street"]] * is_open
        )
        is_major = metres >= min(MAJOR_METRES, MAJOR_SHARE * metres.max())
        major = np.flatnonzero(is_major[piece] & is_open)
        leads_in, leads_out = (
            np.isfinite(csgraph.dijkstra(graph, indices=major, min_only=True))
            for graph in (turns.T, turns)
        )
        return leads_in, leads_out


def street_at(travel: Travel, point: Point) -> int:
    """The street that a click means. A tunnel is meant only if no other street is about as near."""
    area = travel.area
    spot = shapely.Point(area.box.to_metres(np.array([point.lon, point.lat])))
    near = area.line_index.query(spot, "dwithin", distance=REACH_OUTSIDE_METRES)
    near = np.intersect1d(near, travel.open_streets)
    if not len(near):
        raise InputError("No street that is open to this mode of travel lies there. Click on one.")
    distance = (
        shapely.distance(area.lines[near], spot) + TUNNEL_METRES * area.streets["tunnel"][near]
    )
    return int(near[np.argmin(distance)])


def streets_within(travel: Travel, ring: Array) -> list[int]:
    """The streets whose middle lies inside a ring of (lon, lat) points."""
    area = travel.area
    region = shapely.make_valid(shapely.Polygon(area.box.to_metres(ring)))
    near = np.intersect1d(area.line_index.query(region), travel.open_streets)
    middles = shapely.line_interpolate_point(area.lines[near], 0.5, normalized=True)
    if not (inside := near[shapely.contains(region, middles)].tolist()):
        raise InputError(
            "That region holds no street that is open to this mode. Draw a larger one."
        )
    return inside
