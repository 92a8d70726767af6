"""Carrying edits from one area to another that has the same ground.

Keys are numbered within an extract, and junctions differ between extracts, so an id says little
about another area. Streets are matched by the stretches of line that they share.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from planner.model import facts
from planner.model.area import Area
from planner.model.arrays import Array, as_complex, spans
from planner.model.geo import great_circle
from planner.model.query import EdgeId
from planner.values.own_places import OwnPlace
from planner.values.table import VALUE_ROW, Table
from planner.values.values import Values

Matches = dict[EdgeId, dict[EdgeId, float]]  # for each old street: its share in each new one
OSM_DECIMALS = 7
NEAR_METRES = 200


def moved(values: Values, old: Area, new: Area) -> Values:
    """The values, with everything that names a street of `old` naming the same ground in `new`."""
    traffic = values.traffic
    tables = [
        values.table,
        values.edits,
        values.closures,
        *([traffic] if isinstance(traffic, Table) else []),
    ]
    named = values.closed.union(*(table.street_ids() for table in tables))
    matches = match_streets(named, old, new)
    return replace(
        values,
        table=_apportioned(values.table, matches),
        edits=_apportioned(values.edits, matches),
        closed=frozenset(street for id_ in values.closed for street in matches[id_]),
        closures=_copied(values.closures, matches),
        places=tuple(place for place in values.places if _lies_in(place, new)),
        traffic=_copied(traffic, matches) if isinstance(traffic, Table) else traffic,
    )


def _lies_in(place: OwnPlace, area: Area) -> bool:
    return bool(len(area.line_index.query(place.shape(area), "dwithin", distance=NEAR_METRES)))


def match_streets(ids: Iterable[EdgeId], old: Area, new: Area) -> Matches:
    matches: Matches = {id_: {} for id_ in ids}
    streets = {id_: street for id_ in matches if (street := old.find_street(id_)) is not None}
    if not streets:
        return matches
    owners = defaultdict(list)
    for street, segment, _ in zip(*_segments(new, np.arange(len(new.streets))), strict=True):
        owners[segment].append(street)
    shared: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for street, segment, metres in zip(
        *_segments(old, np.unique([*streets.values()])), strict=True
    ):
        for other in _same_way(owners.get(segment, []), street, old, new):
            shared[street][other] += metres
    for id_, street in streets.items():
        whole = great_circle(*_ends(old, np.array([street]))[1:]).sum() or 1
        found = shared[street] or _unmoved_id(id_, street, old, new, whole)
        shares = (round(metres / whole, 9) or 1.0 for metres in found.values())
        matches[id_] = dict(zip(new.street_ids(list(found)), shares, strict=True))
    return matches


def _ends(area: Area, streets: Array) -> tuple[Array, Array, Array]:
    rows = area.streets[streets]
    owner, point = spans(rows["first_point"], rows["stop_point"] - 1)
    return streets[owner], area.points[point], area.points[point + 1]


def _segments(
    area: Area, streets: Array
) -> tuple[list[int], list[tuple[complex, ...]], list[float]]:
    """Each straight stretch: its street, its two ends in a fixed order, and its length."""
    street, here, there = _ends(area, streets)
    ends = np.sort(as_complex(np.stack([here, there], axis=1).round(OSM_DECIMALS)))
    return street.tolist(), list(map(tuple, ends.tolist())), great_circle(here, there).tolist()


def _same_way(candidates: list[int], street: int, old: Area, new: Area) -> list[int]:
    """Two streets can lie on one line, such as a footway along the edge of a square."""
    if len(candidates) < 2:
        return candidates

    def likeness(other: int) -> tuple[bool, bool, float]:
        longer = abs(new.streets["metres"][other] - old.streets["metres"][street])
        same_class = new.road_class(other) == old.road_class(street)
        return _is_same_way(old, street, new, other), same_class, -longer

    return [max(candidates, key=likeness)]


def _unmoved_id(id_: EdgeId, street: int, old: Area, new: Area, metres: float) -> dict[int, float]:
    """A street that mappers have redrawn is still the same way between the same junctions."""
    other = new.find_street(id_)
    return {other: metres} if other is not None and _is_same_way(old, street, new, other) else {}


def _is_same_way(old: Area, street: int, new: Area, other: int) -> bool:
    if facts.WAY not in old.facts or facts.WAY not in new.facts:
        return False
    return bool(old.facts[facts.WAY][street] == new.facts[facts.WAY][other])


def _apportioned(table: Table, matches: Matches) -> Table:
    """A value is shared among a street's parts, and the values of joined streets add up."""
    shares: dict[tuple[int, ...], dict[EdgeId, float]] = defaultdict(dict)
    for u, v, key, value, start, end in table.rows.tolist():
        for street, share in matches[u, v, key].items():
            # Taken out and put back, because the later of two windows wins.
            parts = shares.pop((*street, start, end), {})
            shares[(*street, start, end)] = parts | {(u, v, key): value * share}
    rows = ((*row[:3], sum(parts.values()), *row[3:]) for row, parts in shares.items())
    return Table.of(rows, VALUE_ROW)


def _copied(table: Table, matches: Matches) -> Table:
    """Rows that hold for each part of a street as they do for the whole."""
    copies = []
    for row, id_ in zip(table.rows, table.street_ids(), strict=True):
        is_by_class = "highway" in (row.dtype.names or ()) and row["highway"]
        for street in [id_] if is_by_class else matches[id_]:
            copies.append(row.copy())
            copies[-1]["u"], copies[-1]["v"], copies[-1]["key"] = street
    return Table(np.array(copies, table.rows.dtype))
