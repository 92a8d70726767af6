"""Tiny time-dependent cases, solved by trying every walk.

The clock and the scoring here share no code with the planner's.
"""

from __future__ import annotations

import random
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean

import networkx as nx

import planner
from benchmarks.report import table
from planner import Query, Scenario, Weights
from planner.osm.graphml import area_from_graph
from planner.values.table import ALL_DAY, TRAFFIC_ROW, VALUE_ROW, Table
from planner.values.values import Values

DEPART, MINUTES, NODES = 17 * 3600, 12, 8
CLASSES = ("primary", "residential")


@dataclass(frozen=True)
class Tiny:
    """Values and speeds are listed by the minute after the departure."""

    roads: dict[tuple[int, int], tuple[float, str]]  # seconds and class of each directed edge
    values: dict[tuple[int, int], list[float]]  # by (lower node, higher node)
    speeds: dict[str, list[float]]
    destination: int
    u_turns: str

    def leave(self, edge: tuple[int, int], time: float) -> float:
        left, road_class = self.roads[edge]
        while time <= MINUTES * 60:
            speed, span = self.speeds[road_class][int(time // 60)], 60 - time % 60
            if left <= span * speed:
                return time + left / speed
            left, time = left - span * speed, time + span
        return time

    def optimum(self) -> float | None:
        onward = {node: [v for u, v in self.roads if u == node] for node in range(NODES)}

        def best(node: int, last: int, time: float, earned: dict[tuple[int, int], float]) -> float:
            found = sum(earned.values()) if node == self.destination else -1.0
            choices = [v for v in onward[node] if v != last or self.u_turns == "allow"]
            for there in choices or onward[node]:
                if (leave := self.leave((node, there), time)) <= MINUTES * 60:
                    street, then = (min(node, there), max(node, there)), earned
                    if street in self.values:
                        value = self.values[street][int(time // 60)]
                        then = earned | {street: max(value, earned.get(street, 0))}
                    found = max(found, best(there, node, leave, then))
            return found

        found = best(0, -1, 0.0, {})
        return found if found >= 0 else None

    def scenario(self) -> Scenario:
        graph = nx.MultiDiGraph()
        for node in range(NODES):
            graph.add_node(node, x=node % 3 / 1000, y=node // 3 / 1000)
        for edge, (seconds, road_class) in self.roads.items():
            graph.add_edge(*edge, travel_time=seconds, length=seconds * 2, highway=road_class)

        def windows(by_minute: list[float]) -> list[tuple[float, int, int]]:
            timed = [(x, DEPART + 60 * m, DEPART + 60 * m + 60) for m, x in enumerate(by_minute)]
            return [(by_minute[-1], ALL_DAY, ALL_DAY), *timed]

        worth = (
            (*street, 0, *row) for street, curve in self.values.items() for row in windows(curve)
        )
        flow = (
            (name.encode(), 0, 0, 0, *row)
            for name, curve in self.speeds.items()
            for row in windows(curve)
        )
        values = Values(
            Weights.only(table=1.0), Table.of(worth, VALUE_ROW), traffic=Table.of(flow, TRAFFIC_ROW)
        )
        query = Query(0, self.destination, "17:00", MINUTES, u_turns=self.u_turns)
        return Scenario(area_from_graph(graph, "tiny"), query, values)


def tiny_case(seed: int, u_turns: str) -> Tiny:
    rng = random.Random(seed)

    def curve(levels: list[float]) -> list[float]:
        stretch = rng.randint(1, 4)
        return [level for _ in range(MINUTES + 1) for level in [rng.choice(levels)] * stretch][
            : MINUTES + 1
        ]

    tree = [(rng.randrange(node), node) for node in range(1, NODES)]
    extra = rng.sample([pair for pair in combinations(range(NODES), 2) if pair not in tree], 4)
    roads = {}
    for u, v in tree + extra:
        roads[u, v] = rng.uniform(40, 130), rng.choice(CLASSES)
        if (u, v) in tree or rng.random() < 0.6:
            roads[v, u] = roads[u, v]
    values = {
        street: curve([0, 0, rng.randint(1, 9), rng.randint(5, 30)])
        for street in rng.sample(tree + extra, 6)
    }
    speeds = {name: curve([0.5, 0.8, 1.0]) for name in CLASSES}
    return Tiny(roads, values, speeds, rng.choice([0, rng.randrange(NODES)]), u_turns)


def gaps(count: int, u_turns: str) -> list[float]:
    """How far default settings fall short of the optimum, where something can be earned."""
    found: list[float] = []
    for seed in range(10 * count):
        case = tiny_case(seed, u_turns)
        if len(found) < count and (optimum := case.optimum()):
            found.append(1 - planner.plan(case.scenario()).utility / optimum)
    return found


def run() -> None:
    rows = (
        (u_turns, f"{sum(abs(gap) < 1e-9 for gap in found)} of {len(found)}", f"{fmean(found):.2%}")
        for u_turns in ("allow", "avoid")
        for found in [gaps(100, u_turns)]
    )
    table("Tiny cases against exhaustive search", ("U-turns", "Optimal", "Mean gap"), rows)
