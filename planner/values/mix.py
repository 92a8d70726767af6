"""Layers mixed by weight, with the user's edits on top."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from planner.model.area import Area
from planner.model.arrays import Array
from planner.model.choices import TRAFFIC_PROFILES, check_choice
from planner.model.query import EdgeId
from planner.model.schedule import Schedule, Schedules
from planner.model.weights import Weights
from planner.profiles.travel import travel
from planner.values.events import events_layer
from planner.values.layer import Layer
from planner.values.table import EVENT_ROW, VALUE_ROW, Setting, Table, laid_over


@dataclass(frozen=True)
class Values:
    """Everything that decides what streets are worth, and how quickly they are passed."""

    weights: Weights = Weights()
    table: Table = Table.of([], VALUE_ROW)
    events: Table = Table.of([], EVENT_ROW)
    edits: Table = Table.of([], VALUE_ROW)
    closed: frozenset[EdgeId] = frozenset()
    traffic: str | Table = "none"

    def __post_init__(self) -> None:
        if isinstance(self.traffic, str):
            check_choice("traffic profile", self.traffic, TRAFFIC_PROFILES)

    def closed_streets(self, area: Area) -> frozenset[int]:
        return frozenset(s for edge in self.closed if (s := area.find_street(edge)) is not None)

    def with_edit(self, streets: Iterable[EdgeId], setting: Setting) -> Values:
        """Give the streets a value, in place of any edit that they have for the same times."""
        ids = dict.fromkeys(streets)
        kept = [r for r in self.edits.rows.tolist() if r[:3] not in ids or r[4:] != setting[1:]]
        return replace(self, edits=Table.of([*kept, *((*id_, *setting) for id_ in ids)], VALUE_ROW))

    def without_edits(self, streets: Iterable[EdgeId]) -> Values:
        ids = set(streets)
        kept = (row for row in self.edits.rows.tolist() if row[:3] not in ids)
        return replace(self, edits=Table.of(kept, VALUE_ROW), closed=self.closed - ids)


class Reason(NamedTuple):
    text: str
    peak: float


@dataclass(frozen=True)
class Mix:
    """Values as they apply to one area, mode and date."""

    area: Area
    mode: str
    date: dt.date
    values: Values

    def layers(self) -> dict[str, tuple[float, Layer]]:
        """The layers in use, with their weights."""
        area, values, found = self.area, self.values, {}
        for name, weight in asdict(values.weights).items():
            if not weight:
                continue
            if name == "events":
                if len(values.events):
                    found[name] = weight, events_layer(area, self.mode, values.events)
            elif name == "table":
                if len(values.table):
                    found[name] = weight, _table_layer(area, values.table)
            else:
                found[name] = weight, _derived(name, area, self.mode, self.date)
        return found

    def schedules(self) -> Schedules:
        """A row for each street."""
        return _edited(self)

    def explain(self, street: int) -> list[Reason]:
        reasons = [
            Reason(layer.reasons[row], weight * layer.curves.highest[row])
            for weight, layer in self.layers().values()
            for row in np.flatnonzero(layer.streets == street)
        ]
        return sorted(reasons, key=lambda reason: -reason.peak)

    def main_reasons(self, streets: Array, times: Array) -> list[str]:
        """For each pass, what contributes the most to its value."""
        best = [Reason("", 0.0)] * len(streets)
        for weight, layer in self.layers().values():
            for row, step, value in zip(*layer.along(streets, times), strict=True):
                if weight * value > best[step].peak:
                    best[step] = Reason(layer.reasons[row], weight * value)
        edited = self.values.edits.by_street(self.area)
        return [
            "Your edit" if street in edited else reason.text
            for street, reason in zip(streets.tolist(), best, strict=True)
        ]


@lru_cache(maxsize=24)
def _derived(name: str, area: Area, mode: str, date: dt.date) -> Layer:
    # SciPy is slow to import, and a plan with the user's own table has no need of it.
    from planner.values.derived import DERIVED
    from planner.values.survey import survey

    if not len(travel(area, mode).open_streets):
        return Layer.empty("No street here is open to this mode of travel.")
    return DERIVED[name](survey(area, mode), date)


@lru_cache(maxsize=8)
def _table_layer(area: Area, table: Table) -> Layer:
    rows = table.by_street(area)
    curves = Schedules.of(laid_over(Schedule(), settings) for settings in rows.values())
    return Layer(np.array(list(rows), np.int64), curves, ["From your table"] * len(rows))


@lru_cache(maxsize=8)
def _mixed(mix: Mix) -> Schedules:
    curves, streets = [], [np.empty(0, np.int64)]
    for name, (weight, layer) in mix.layers().items():
        value = layer.curves.value * weight
        # Crumbs of derived value would only give the search more to sift. The user's stay exact.
        value = value if name in ("events", "table") else value.round(2)
        curves.append(replace(layer.curves, value=value))
        streets.append(layer.streets)
    return Schedules.stack(curves).summed(np.concatenate(streets), len(mix.area.streets))


@lru_cache(maxsize=8)
def _edited(mix: Mix) -> Schedules:
    under = _mixed(
        replace(mix, values=Values(mix.values.weights, mix.values.table, mix.values.events))
    )
    edits = mix.values.edits.by_street(mix.area)
    return under.replacing({street: laid_over(under[street], edits[street]) for street in edits})
