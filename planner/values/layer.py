"""A layer of value: contributions to streets, each with its daily curve and its reason."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from planner.model.arrays import Array, spans
from planner.model.schedule import Schedules

_SIDES: tuple[Literal["left"], Literal["right"]] = ("left", "right")


@dataclass(frozen=True, eq=False)
class Layer:
    streets: Array
    curves: Schedules
    reasons: list[str]
    notes: tuple[str, ...] = ()

    @classmethod
    def empty(cls, note: str) -> Layer:
        return cls(np.empty(0, np.int64), Schedules.of([]), [], (note,))

    def along(self, streets: Array, times: Array) -> tuple[Array, Array, Array]:
        """Each contribution met on these passes: its row, the pass, and its value at that time."""
        order = np.argsort(self.streets, kind="stable")
        first, stop = (np.searchsorted(self.streets[order], streets, side) for side in _SIDES)
        step, slot = spans(first, stop)
        return order[slot], step, self.curves.at(times[step], order[slot])
