"""When a search stops, and whom it tells how it is going."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planner.model.problem import Route


@dataclass(frozen=True)
class Progress:
    fraction: float
    generation: int
    best: Route


Listener = Callable[[Progress], None]


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


class Halt:
    """Lets another thread end a search, which then returns its best route so far."""

    def __init__(self) -> None:
        self.flag = np.zeros(1, bool)  # an array, so that running kernels see it change

    def set(self) -> None:
        self.flag[0] = True

    def is_set(self) -> bool:
        return bool(self.flag[0])


class Stopwatch:
    def __init__(self, limit: float | None, halt: Halt) -> None:
        self.limit, self.halt, self.began = limit, halt, time.perf_counter()
        expiry = Halt()
        self.flags = halt.flag, expiry.flag
        self._timer = threading.Timer(limit, expiry.set) if limit else None

    def __enter__(self) -> Stopwatch:
        if self._timer:
            self._timer.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._timer:
            self._timer.cancel()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    def past(self, share: float = 1.0) -> bool:
        """Whether the search is halted, or has used this share of its time limit."""
        return self.halt.is_set() or (self.limit is not None and self.seconds >= share * self.limit)
