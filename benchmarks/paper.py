"""The experiments of Chen et al. (2021), repeated on the synthetic city and on a real network."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from statistics import fmean, stdev

import numpy as np

import planner
from benchmarks.report import table
from planner import Scenario, Weights
from planner.demos.synthetic import PERIOD_MINUTES, synthetic_values
from planner.model.geo import great_circle
from planner.scenario import starter
from planner.studies.compare import Effect
from planner.values.values import Values

PAIRS = 20
SOLVERS = {"encoder": "Encoder", "memetic": "Memetic", "insertion": "Insertion", "genetic": "GA"}
REAL_BUDGET = 2.0  # times the fastest route's


def _pairs(base: Scenario, km: float) -> Iterator[Scenario]:
    rng, nodes = np.random.default_rng(0), base.area.nodes[base.snapper.central_nodes()]
    for _ in range(100_000):
        one, other = rng.choice(nodes, 2)
        if abs(great_circle(one["lonlat"], other["lonlat"]) / 1000 - km) < km / 20:
            yield base.changed(start=int(one["id"]), destination=int(other["id"]))


def _synthetic(
    depart: str = "08:00", density: float = 0.1, periods: tuple[int, ...] = PERIOD_MINUTES
) -> list[Scenario]:
    city = planner.demo("synthetic")
    city = city.changed(depart=depart, table=synthetic_values(city.area, density, periods=periods))
    return list(islice(_pairs(city, 10), PAIRS))


def _real(path: Path, km: float) -> list[Scenario]:
    area = planner.load_area(path)
    values = Values(Weights.only(table=1.0), synthetic_values(area))
    base = Scenario(area, starter(area), values).changed(mode="drive", depart="08:00")

    def with_budget(trip: Scenario) -> Scenario:
        seconds = planner.plan(trip.changed(solver="fastest")).travel_seconds
        return trip.changed(budget_minutes=REAL_BUDGET * seconds / 60)

    return [with_budget(trip) for trip in islice(_pairs(base, km), PAIRS)]


def _order(ahead: list[float], behind: list[float]) -> str:
    """Paired by trip: a difference whose 95% interval includes zero is none."""
    effect = Effect.of([one - other for one, other in zip(ahead, behind, strict=True)])
    return "≈" if effect.is_noise else ">" if effect.mean > 0 else "<"


def _row(label: str, trips: list[Scenario]) -> list[str]:
    found = {
        solver: [planner.plan(trip.changed(solver=solver)).utility for trip in trips]
        for solver in SOLVERS
    }
    encoder, memetic, insertion, _ = found.values()
    return [
        label,
        *(f"{fmean(utilities):.0f} ± {stdev(utilities):.0f}" for utilities in found.values()),
        f"E {_order(encoder, memetic)} M {_order(memetic, insertion)} I",
    ]


def _experiments(real: Path) -> Iterator[tuple[str, list[Scenario]]]:
    for depart in ("08:00", "12:20", "17:40", "22:10"):
        yield f"Departure {depart}", _synthetic(depart=depart)
    for density in (0.05, 0.2, 0.4, 0.8):
        yield f"Density {density:.0%}", _synthetic(density=density)
    for minutes in (5, 15, 30, 45):
        yield f"Values last {minutes} min", _synthetic(periods=(minutes,))
    for km in (1, 2, 3):
        if len(trips := _real(real, km)) == PAIRS:  # a small area has no such pairs
            yield f"{trips[0].area.name}, {km} km", trips


def run(real: Path) -> None:
    table(
        "The paper's experiments: mean utility and standard deviation",
        ("Varied", *SOLVERS.values(), "Order"),
        (_row(*experiment) for experiment in _experiments(real)),
    )
