"""Compiling the kernels, or loading them from the cache, before any search is timed."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from numba.core import event

from planner.model.area import EDGE, NODE, STREET, Area
from planner.model.arrays import records
from planner.model.network import Network
from planner.model.places import COVER, Places
from planner.model.problem import GATE_SHUT, OPEN, Closures, Leg, Position, Problem, Traffic
from planner.model.query import Settings
from planner.model.schedule import Schedule, Schedules, Window
from planner.search.core.control import Halt, Stopwatch, Threads
from planner.search.core.jit import COMPILED
from planner.search.preparation import Preparation
from planner.search.solve import Task, solve

_lock = threading.Lock()
_ready = threading.Event()
_compiled: set[Any] = set()


class _Counter(event.Listener):
    def __init__(self, report: Callable[[float], None]) -> None:
        self.report = report

    def on_start(self, event: Any) -> None:
        pass

    def on_end(self, event: Any) -> None:
        if event.data["dispatcher"] in COMPILED:
            _compiled.add(event.data["dispatcher"])
            self.report(compiled_share())


def is_ready() -> bool:
    return _ready.is_set()


def compiled_share() -> float:
    """0 unless compiling has begun: loading from the cache is too quick to report."""
    return len(_compiled) / len(COMPILED)


def warm_up(report: Callable[[float], None] = lambda _: None) -> None:
    with _lock:
        if not _ready.is_set():
            with event.install_listener("numba:compile", _Counter(report)):
                prepared, watch = (
                    Preparation(_one_street(), Threads(1), None),
                    Stopwatch(None, Halt()),
                )
                for solver in ("genetic", "memetic"):
                    settings = Settings(solver, generations=1)
                    solve(Task(prepared=prepared, settings=settings, watch=watch))
            _ready.set()


def _one_street() -> Problem:
    """There and back, with a place and a gate, so that every kernel is called."""
    lonlat = np.array([[0.0, 0.0], [0.001, 0.0]])
    area = Area(
        "",
        "synthetic",
        records(NODE, id=[1, 2], lonlat=lonlat),
        records(STREET, stop_point=[2], metres=111.0),
        records(EDGE, tail=[0, 1], head=[1, 0], forward=[True, False]),
        lonlat,
        ("",),
    )
    one = Schedules.of([Schedule(1.0)])
    opens_soon = Schedules.of([Schedule(OPEN), Schedule(OPEN, (Window(0, 30, GATE_SHUT),))])
    return Problem(
        Network.build(area, np.full(2, 60.0)),
        values=one,
        traffic=Traffic(one, np.zeros(1, int)),
        closures=Closures(opens_soon, np.array([0, 1])),
        legs=(Leg(Position(0), Position(1)), Leg(Position(1), Position(0))),
        depart=0.0,
        budget=200.0,
        places=Places(records(COVER, worth=[1.0], end=1, share=1), one, 1),
    )
