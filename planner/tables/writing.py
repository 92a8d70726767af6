"""Values and traffic as tables again: cells for the editors, and CSV for spreadsheets."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence

import numpy as np

from planner.model.times import format_exact
from planner.scenario import Scenario
from planner.values.table import ALL_DAY, Table


def edit_rows(scenario: Scenario) -> list[dict[str, str]]:
    """The edits and closures as cells that `read_values` reads back."""
    area, rows = scenario.area, []
    edits = [
        (row[:3], {"value": f"{row[3]:.15g}", **_times(*row[4:])})
        for row in scenario.values.edits.rows.tolist()
    ]
    for edge, cells in [
        *edits,
        *((edge, {"closed": "yes"}) for edge in sorted(scenario.values.closed)),
        *(
            (row[:3], {"closed": "yes", **_times(*row[4:])})
            for row in scenario.values.closures.rows.tolist()
        ),
    ]:
        if (street := area.find_street(edge)) is not None:
            rows.append({"street": area.street_name(street), **cells, **_ids(*edge)})
    return rows


def traffic_rows(table: Table) -> list[dict[str, str]]:
    """The traffic as cells that `read_traffic` reads back."""
    return [
        {
            "highway": highway.decode(errors="replace"),
            "speed_factor": f"{factor:.15g}",
            **_times(start, end),
            **({} if highway else _ids(u, v, key)),
        }
        for highway, u, v, key, factor, start, end in table.rows.tolist()
    ]


def _times(start: int, end: int) -> dict[str, str]:
    return {} if start == ALL_DAY else {"start": format_exact(start), "end": format_exact(end)}


def _ids(u: int, v: int, key: int) -> dict[str, str]:
    return {"u": str(u), "v": str(v), "key": str(key)}


def values_csv(scenario: Scenario) -> bytes:
    """What each street adds to a route, layers and edits together, and the closures."""
    area, every = scenario.area, np.arange(len(scenario.area.streets))
    schedules, closed = scenario.mix.street_values(every), scenario.values.closed_streets(area)
    closures = scenario.values.closures.by_street(area)
    streets = sorted({*np.flatnonzero(schedules.highest).tolist(), *closed, *closures})
    is_own = scenario.mix.own_values.highest > 0
    rows: list[tuple[object, ...]] = []
    for street, edge in zip(streets, area.street_ids(streets), strict=True):
        schedule, name = schedules[street], area.street_name(street)
        number = float if is_own[street] else _rounded
        rows.append((*edge, number(schedule.base), "", "", "yes" if street in closed else "", name))
        for start, end, value in schedule.windows:
            rows.append((*edge, number(value), format_exact(start), format_exact(end), "", name))
        for _, start, end in closures.get(street, []):
            rows.append((*edge, "", format_exact(start), format_exact(end), "yes", name))
    return write_csv(("u", "v", "key", "value", "start", "end", "closed", "name"), rows)


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")


def write_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """CSV that a spreadsheet opens with the right letters, and without running any name."""

    def inert(cell: object) -> object:
        is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{cell}" if is_formula else cell

    text = io.StringIO()
    csv.writer(text).writerows([header, *(map(inert, row) for row in rows)])
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig", "replace")
