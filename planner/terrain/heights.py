"""From the terrain's heights to those of the streets."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from planner.model import facts
from planner.model.area import Area, Kind
from planner.model.arrays import Array, spans
from planner.model.errors import InputError
from planner.model.geo import great_circle

SMOOTHING_METRES = 30.0
NOTE = "Heights from "
# Beside a quay, a cell of Terrain Tiles can give the depth of the sea.
LOWEST_BY_THE_SEA = 0.0


def with_heights(area: Area, terrain: Array, source: str) -> Area:
    """`terrain` has the height of the ground at each of the area's points."""
    if not np.isfinite(terrain).any():
        box = area.box
        raise InputError(
            f"{source} has no heights in {area.name}, which lies between latitudes {box.south:.2f} "
            f"and {box.north:.2f} and longitudes {box.west:.2f} and {box.east:.2f}. Use a raster "
            "that covers it."
        )
    if len(area.of_kind(Kind.COAST)) and np.nanmedian(terrain) > LOWEST_BY_THE_SEA:
        terrain = np.maximum(terrain, LOWEST_BY_THE_SEA)
    heights = _smoothed(area, terrain).astype(np.float32)
    is_unknown = np.add.reduceat(np.isnan(heights), area.streets["first_point"]) > 0
    metres = area.streets["metres"]
    note = f"{NOTE}{source}."
    if is_unknown.any():
        share = metres[is_unknown].sum() / metres.sum()
        note += (
            " Streets with none, taken as flat: "
            f"{metres[is_unknown].sum() / 1000:,.1f} km ({share:.0%})."
        )
    notes = (*(one for one in area.notes if not one.startswith(NOTE)), note)
    return replace(area, facts={**area.facts, facts.HEIGHT: heights}, notes=notes)


def height_credit(area: Area) -> str:
    return next(
        (note.partition(" Streets with none")[0] for note in area.notes if note.startswith(NOTE)),
        "",
    )


def _smoothed(area: Area, terrain: Array) -> Array:
    """The heights that best balance following the terrain and changing gently, in least squares.

    A junction has one height for all its streets, so a loop climbs as much as it descends. Bridges
    and tunnels do not follow the terrain at all, which makes them run evenly from end to end.
    """
    from scipy import sparse
    from scipy.sparse import csgraph
    from scipy.sparse.linalg import spsolve

    street, point = spans(area.streets["first_point"], area.streets["stop_point"] - 1)
    vertex, size = _vertices(area)
    is_known = np.isfinite(terrain)
    is_grounded = ~_is_off_the_ground(area)[street]
    is_usable = ~is_grounded | (is_known[point] & is_known[point + 1])
    point, is_grounded = point[is_usable], is_grounded[is_usable]
    here, there = vertex[point], vertex[point + 1]
    length = great_circle(area.points[point], area.points[point + 1]).clip(min=0.5)

    ends, halves = np.append(here, there), np.tile(length * is_grounded / 2, 2)
    weight = np.bincount(ends, halves, size)
    # Smoothing would flatten the last metres of a dead end, so its tip is held in place.
    weight[np.bincount(ends, minlength=size) == 1] *= 1_000
    ground = np.zeros(size)
    ground[vertex[is_known]] = terrain[is_known]
    stiffness = sparse.coo_array((SMOOTHING_METRES**2 / length, (here, there)), (size, size))
    stiffness = (stiffness + stiffness.T).tocsr()
    piece = csgraph.connected_components(stiffness, directed=False)[1]
    is_anchored = (np.bincount(piece, weight) > 0)[piece]
    system = sparse.diags_array(weight + stiffness.sum(axis=1) + ~is_anchored) - stiffness
    heights = spsolve(system.tocsc(), weight * ground)
    return np.where(is_anchored, heights, np.nan)[vertex]


def _vertices(area: Area) -> tuple[Array, int]:
    """A number for each point, shared by those at one junction, and the count of numbers."""
    edges = area.edges[area.street_edge]
    vertex = len(area.nodes) + np.arange(len(area.points))
    vertex[area.streets["first_point"]] = np.where(edges["forward"], edges["tail"], edges["head"])
    vertex[area.streets["stop_point"] - 1] = np.where(
        edges["forward"], edges["head"], edges["tail"]
    )
    distinct, vertex = np.unique(vertex, return_inverse=True)
    return vertex, len(distinct)


def _is_off_the_ground(area: Area) -> Array:
    is_raised = np.array(
        [
            tags.get("bridge", "no") != "no" or tags.get("highway") == "pier"
            for tags in area.tag_sets
        ]
    )
    if facts.STREET_TAGS in area.facts:
        return area.streets["tunnel"] | is_raised[area.facts[facts.STREET_TAGS]]
    if facts.EDGE_TAGS in area.facts:
        return area.streets["tunnel"] | is_raised[area.facts[facts.EDGE_TAGS][area.street_edge]]
    return area.streets["tunnel"]
