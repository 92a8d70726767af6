"""Prints the waits in a large area as JSON: python city_waits.py FILE LAT LON

It uses only the public API, so that any version of Byway on the path can be measured.
"""

from __future__ import annotations

import json
import resource
import sys
import time

import planner
from planner import Query, Scenario

LATER_STARTS = ((0.001, 0.002), (-0.002, 0.001), (0.002, -0.003))  # degrees from the first


def measure(path: str, lat: float, lon: float) -> dict[str, float]:
    def wait(start: tuple[float, float], minutes: int) -> float:
        began = time.perf_counter()
        planner.plan(Scenario(area, Query(start, depart="14:00", budget_minutes=minutes)))
        return time.perf_counter() - began

    planner.plan(planner.demo())  # so that loading the compiled code is not timed
    began = time.perf_counter()
    area = planner.load_area(path)
    return {
        "Reading the area, s": time.perf_counter() - began,
        "The first plan, a walk of an hour, s": wait((lat, lon), 60),
        "A later one, s": sorted(wait((lat + n, lon + e), 60) for n, e in LATER_STARTS)[1],
        "A walk of three hours, s": wait((lat, lon), 180),
        "Peak memory, GB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20,
    }


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1], *map(float, sys.argv[2:]))))
