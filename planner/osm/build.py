"""From an extract's ways to an area's streets.

A street is the piece of one way between two junctions, found among the ways of every mode. So it
has one set of tags, and the same id whether it is walked or driven.
"""

from __future__ import annotations

from collections import Counter

import numpy as np

from planner.model.area import EDGE, FEATURE, NODE, STREET, Area, Labels
from planner.model.arrays import Array, offsets, records, spans
from planner.model.errors import InputError
from planner.model.geo import Box, great_circle
from planner.model.query import MODES
from planner.osm.features import sea_of
from planner.osm.reader import Extract, check_edge_count
from planner.osm.restrictions import find_bans

NOTES = {
    "cut": "Ways split at nodes that the file lacks",
    "guessed": "Roads with no usable speed limit, whose driving speed is guessed by road class",
    "ferries": "Ferry routes left out",
    "obeyed": "Turn restrictions that cars and bikes obey",
    "unsupported": "Turn restrictions not supported (through a way, timed or incomplete)",
    "timed": "Ways whose timed access rules are ignored",
}


def build_area(extract: Extract, name: str) -> Area:
    node_ids, lonlat = np.array(extract.node_ids), np.array(extract.lonlat).reshape(-1, 2)
    way_of = np.repeat(np.arange(len(extract.ways)), [way.nodes for way in extract.ways])
    keep = _changes(node_ids) | _changes(way_of)  # a node may be listed twice in a row
    node_ids, lonlat, way_of = node_ids[keep], lonlat[keep], way_of[keep]
    first, last = _cut_into_streets(node_ids, lonlat, way_of, list(extract.barriers))
    if not len(first):
        raise InputError(
            f"{name} has no streets. Use an extract that has highway ways together with their "
            "nodes, and check that any box lies inside it."
        )
    check_edge_count(2 * len(first))
    way_ids = np.array([way.id for way in extract.ways])
    # Neighbours on the map become neighbours in memory, and the file's order does not matter.
    order = np.lexsort((way_ids[way_of[first]], _z_order(lonlat[first] + lonlat[last])))
    first, last = first[order], last[order]
    way, labels = way_of[first], Labels()

    bounds, points = offsets(last - first + 1), lonlat[spans(first, last + 1)[1]]
    steps = np.append(great_circle(points[:-1], points[1:]), 0)
    steps[bounds[1:] - 1] = 0
    ways = [extract.ways[index] for index in way.tolist()]
    streets = records(
        STREET,
        first_point=bounds[:-1],
        stop_point=bounds[1:],
        metres=np.add.reduceat(steps, bounds[:-1]),
        name=[labels[way.name] for way in ways],
        road_class=[labels[way.road_class] for way in ways],
        tunnel=[way.tunnel for way in ways],
        lit=[way.lit for way in ways],
    )

    ends = np.column_stack([first, last])
    junctions, position, tails = np.unique(node_ids[ends].ravel(), True, True)
    tails = tails.reshape(-1, 2)
    speeds = np.array([way.speeds for way in ways]).reshape(-1, len(MODES), 2).transpose(0, 2, 1)
    seconds = np.full(speeds.shape, np.inf)
    np.divide(streets["metres"][:, None, None] * 3.6, speeds, out=seconds, where=speeds > 0)
    edges = records(
        EDGE,
        tail=tails.ravel(),
        head=tails[:, ::-1].ravel(),
        key=_keys(tails).ravel(),
        street=np.repeat(np.arange(len(streets)), 2),
        forward=np.tile([True, False], len(streets)),
        seconds=seconds.reshape(-1, len(MODES)),
    )

    bans, turns = find_bans(extract.restrictions, extract.barriers, node_ids[ends], way_ids[way])
    found = extract.features + sea_of(extract.features, Box.around(points))
    features = [(f.kind, labels[f.name], labels[f.type], labels[f.hours]) for f in found]
    totals = extract.counts + turns
    return Area(
        name=name,
        source="osm",
        nodes=records(NODE, id=junctions, lonlat=lonlat[ends.ravel()[position]]),
        streets=streets,
        edges=edges,
        points=points,
        bans=bans,
        features=np.array(features, FEATURE),
        shapes=np.array([feature.shape for feature in found], object),
        labels=tuple(labels),
        notes=tuple(f"{text}: {totals[key]:,}." for key, text in NOTES.items() if totals[key]),
    )


def _z_order(xy: Array) -> Array:
    x, y = ((xy - xy.min(axis=0)) / (np.ptp(xy, axis=0).max() or 1) * 0xFFFF).astype(np.int64).T
    return np.bitwise_or.reduce(
        [(x >> bit & 1 | (y >> bit & 1) << 1) << 2 * bit for bit in range(16)]
    )


def _changes(column: Array) -> Array:
    return np.append(True, column[1:] != column[:-1])[: len(column)]


def _cut_into_streets(
    node_ids: Array, lonlat: Array, way_of: Array, barriers: list[int]
) -> tuple[Array, Array]:
    """The first and the last position of each street. A missing node is never bridged."""
    present = ~np.isnan(lonlat[:, 0])
    joins_previous = ~_changes(way_of) & present & np.roll(present, 1)
    joins_next = np.roll(joins_previous, -1)
    _, node, uses = np.unique(node_ids, return_inverse=True, return_counts=True)
    is_junction = (uses[node] > 1) | np.isin(node_ids, barriers) | ~(joins_previous & joins_next)
    return np.flatnonzero(is_junction & joins_next), np.flatnonzero(is_junction & joins_previous)


def _keys(ends: Array) -> Array:
    """Number the streets between each two junctions. Twins share a key, except on a loop."""
    used: Counter[tuple[int, int]] = Counter()
    keys = []
    for low, high in np.sort(ends).tolist():
        key, is_loop = used[low, high], low == high
        keys.append((key, key + is_loop))
        used[low, high] += 1 + is_loop
    return np.array(keys)
