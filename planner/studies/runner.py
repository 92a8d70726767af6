"""A study is a list of independent runs handed to an executor."""

from __future__ import annotations

import uuid
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace

from planner.model import limits
from planner.model.errors import InputError, NoRouteError
from planner.model.problem import Route
from planner.scenario import Plan, Scenario, plan
from planner.search.core.control import Halt, usable_cores


@dataclass(frozen=True, eq=False)
class Run:
    """Only the routes are kept: a whole result for each of many runs would fill the memory."""

    scenario: Scenario
    route: Route
    encoder_route: Route
    fastest: Route

    def at_stage(self, stage: str) -> Run:
        """The run as it stood after the "encoder", or whole."""
        if stage != "encoder":
            return self
        return replace(
            self, scenario=self.scenario.changed(solver="encoder"), route=self.encoder_route
        )

    def reopened(self, halt: Halt | None = None) -> Plan:
        """The run again, with its chromosomes. A sweep may have carried a better route into it."""
        again = plan(self.scenario, halt=halt)
        best = max(again.route, self.route, key=lambda route: route.merit)
        return Plan(self.scenario, replace(again.result, route=best))


def check_run_count(runs: int) -> None:
    if not 0 < runs <= limits.STUDY_RUNS:
        raise InputError(
            f"This study has {runs:,} runs, and must have from 1 to {limits.STUDY_RUNS:,}. "
            "Change the number of seeds, combinations, departures or budgets."
        )


class Study:
    """Starts at once. The kernels release the GIL, so threads use every core."""

    def __init__(self, base: Scenario, scenarios: Sequence[Scenario], workers: int | None = None):
        base.problem()  # fails early on a bad query, and derives the values once for all the runs
        self.base, self.halt, self.token = base, Halt(), uuid.uuid4().hex
        self.impossible: NoRouteError | None = None
        pool = ThreadPoolExecutor(workers or usable_cores())
        self.futures: list[Future[Run | None]] = [pool.submit(self._run, s) for s in scenarios]
        pool.shutdown(wait=False)

    def _run(self, scenario: Scenario) -> Run | None:
        if self.halt.is_set():
            return None
        try:
            result = plan(scenario, halt=self.halt, threads=1).result
        except NoRouteError as error:
            self.impossible = error
            return None
        # A run that was cut short had less effort than the others, and cannot be compared.
        if result.stopped:
            return None
        return Run(scenario, result.route, result.encoder_route, result.fastest)

    @property
    def done(self) -> int:
        return sum(future.done() for future in self.futures)

    @property
    def is_running(self) -> bool:
        return self.done < len(self.futures)

    def runs(self) -> list[Run]:
        """Those that have finished, in the order in which they were listed."""
        return [run for future in self.futures if future.done() and (run := future.result())]
