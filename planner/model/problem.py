"""Everything a solver is given, and the route it gives back."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.model.area import Area
from planner.model.arrays import Array
from planner.model.network import Network
from planner.model.schedule import Schedules


class Traffic(NamedTuple):
    factors: Schedules  # speed factors, where 1 is free flow
    profile: Array  # each street's row in `factors`


@dataclass(frozen=True, eq=False)
class Problem:
    network: Network
    values: Schedules  # a row for each street
    traffic: Traffic
    start: int  # this and the destination index the area's nodes
    destination: int
    depart: float  # seconds after midnight
    budget: float  # seconds


@dataclass(frozen=True, eq=False)
class Route:
    """A path scored by the true clock. Times count from the departure."""

    edges: Array
    enter_seconds: Array
    earned: Array  # by each pass; a street's value sits on its best pass
    utility: float
    travel_seconds: float

    @property
    def merit(self) -> tuple[float, float]:
        """Orders routes: more utility wins, then less time. Rounding hides the order of sums."""
        return float(f"{self.utility:.12g}"), -self.travel_seconds

    @property
    def leave_seconds(self) -> Array:
        return np.append(self.enter_seconds, self.travel_seconds)[1:]

    def streets(self, area: Area) -> Array:
        return area.edges["street"][self.edges]

    def metres(self, area: Area) -> float:
        return float(area.streets["metres"][self.streets(area)].sum())

    def retraced_share(self, area: Area) -> float:
        """The share of the distance spent on streets that were already travelled."""
        total = self.metres(area)
        fresh = float(area.streets["metres"][np.unique(self.streets(area))].sum())
        return max(0.0, 1 - fresh / total) if total else 0.0

    def share_on(self, other: Route, area: Area) -> float:
        """The share of this route's length that runs along streets of the other."""
        streets, total = self.streets(area), self.metres(area)
        shared = streets[np.isin(streets, other.streets(area))]
        return float(area.streets["metres"][shared].sum()) / total if total else 1.0
