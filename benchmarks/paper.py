"""The experiments of Chen et al. (2021), repeated on the synthetic city."""

from __future__ import annotations

from statistics import fmean

import numpy as np

import planner
from benchmarks.report import table
from planner.model.geo import great_circle
from planner.synthetic import synthetic_values

PAIRS = 20
SOLVERS = ("encoder", "insertion", "genetic")


def _row(label: str, depart: str = "08:00", density: float = 0.1, km: float = 10) -> list[str]:
    city = planner.demo("synthetic")
    city = city.changed(depart=depart, table=synthetic_values(city.area, density))
    rng, nodes, trips = np.random.default_rng(0), city.area.nodes, list[planner.Scenario]()
    while len(trips) < PAIRS:
        one, other = rng.choice(nodes, 2)
        if abs(great_circle(one["lonlat"], other["lonlat"]) / 1000 - km) < km / 20:
            trips.append(city.changed(start=int(one["id"]), destination=int(other["id"])))
    cells = [label]
    for solver in SOLVERS:
        plans = [planner.plan(trip.changed(solver=solver)) for trip in trips]
        milliseconds = 1000 * fmean(plan.result.search_seconds for plan in plans)
        cells.append(f"{fmean(plan.utility for plan in plans):.1f} in {milliseconds:.0f} ms")
    return cells


def run() -> None:
    rows = [
        *(
            _row(f"Departure {depart}", depart=depart)
            for depart in ("08:00", "12:20", "17:40", "22:10")
        ),
        *(_row(f"Density {density:.0%}", density=density) for density in (0.05, 0.2, 0.4)),
        *(_row(f"Distance {km} km", km=km) for km in (4, 7, 12)),
    ]
    table(
        "The paper's experiments: mean utility and time",
        ("Varied", "Encoder", "Insertion", "GA"),
        rows,
    )
