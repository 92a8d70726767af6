"""A study is a list of independent runs handed to an executor."""

from __future__ import annotations

import os
import threading
import uuid
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from planner.model import limits
from planner.model.errors import InputError, NoRouteError
from planner.model.route import Route
from planner.plans import Plan, plan
from planner.scenario import Scenario
from planner.search.core.control import Halt, usable_cores

Changes = Mapping[str, Any]  # to the study's scenario, for one run

_of_thread = threading.local()


class Outcome(NamedTuple):
    """Only the routes and a few figures: many whole results would fill the memory."""

    route: Route
    encoder_route: Route
    fastest: Route
    search_seconds: float = 0.0
    diversity: float = 0.0
    history: tuple[float, ...] = ()  # the best score in each generation


@dataclass(frozen=True, eq=False)
class Run:
    scenario: Scenario
    outcome: Outcome

    @property
    def route(self) -> Route:
        return self.outcome.route

    def with_route(self, route: Route) -> Run:
        return replace(self, outcome=self.outcome._replace(route=route))

    def from_the_encoder(self) -> Run:
        outcome = self.outcome._replace(route=self.outcome.encoder_route)
        return Run(self.scenario.changed(solver="encoder"), outcome)

    def reopened(self, halt: Halt | None = None) -> Plan:
        """The run again, with its chromosomes. A sweep may have carried a better route into it."""
        again = plan(self.scenario, halt=halt)
        best = max(again.route, self.route, key=lambda route: route.merit)
        return Plan(self.scenario, replace(again.result, route=best))


def run_one(scenario: Scenario, halt: Halt | None = None) -> Outcome | NoRouteError | None:
    """None if it was cut short, because it then had less effort than the others."""
    trip = scenario.area, scenario.query, scenario.values
    if getattr(_of_thread, "trip", None) != trip:
        _of_thread.trip, _of_thread.memo = trip, []
    try:
        result = plan(scenario, halt=halt, threads=1, memo=_of_thread.memo).result
    except NoRouteError as error:
        return error
    if result.stopped:
        return None
    return Outcome(
        result.route,
        result.encoder_route or result.fastest,
        result.fastest,
        result.search_seconds,
        result.diversity(scenario.area),
        tuple(generation.best.route.score for generation in result.generations),
    )


def check_run_count(runs: int) -> None:
    if not 0 < runs <= limits.STUDY_RUNS:
        raise InputError(
            f"This study has {runs:,} runs, and must have from 1 to {limits.STUDY_RUNS:,}. "
            "Change the number of seeds, trips, combinations, departures or budgets."
        )


class Study:
    """Starts at once: on a Dask cluster if one is named, and otherwise on threads, which use every
    core because the kernels release the GIL."""

    def __init__(
        self,
        base: Scenario,
        runs: Sequence[Changes],
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> None:
        base.problem()  # fails early on a bad query, and derives the values once for all the runs
        self.base, self.halt, self.token = base.changed(variants=()), Halt(), uuid.uuid4().hex
        self.scenarios = [self.base.changed(**changes) for changes in runs]
        self.futures: list[Future[Outcome | NoRouteError | None]]
        if scheduler := scheduler or os.environ.get("BYWAY_SCHEDULER"):
            from planner.studies.cluster import submit_all

            self.futures = submit_all(scheduler, self.base, runs, run_one, self.halt)
        else:
            pool = ThreadPoolExecutor(workers or usable_cores())
            self.futures = [pool.submit(self._run, scenario) for scenario in self.scenarios]
            pool.shutdown(wait=False)

    def _run(self, scenario: Scenario) -> Outcome | NoRouteError | None:
        return None if self.halt.is_set() else run_one(scenario, self.halt)

    def is_about(self, scenario: Scenario) -> bool:
        """Whether the scenario is the study's own, or that of one of its runs."""
        return self.base.plans_like(scenario) or any(
            one.plans_like(scenario.changed(solver=one.settings.solver)) for one in self.scenarios
        )

    @property
    def done(self) -> int:
        return sum(future.done() for future in self.futures)

    @property
    def is_running(self) -> bool:
        return self.done < len(self.futures)

    def _finished(self) -> list[tuple[Scenario, Outcome | NoRouteError | None]]:
        pairs = zip(self.scenarios, self.futures, strict=True)
        return [(scenario, future.result()) for scenario, future in pairs if future.done()]

    @property
    def impossible(self) -> NoRouteError | None:
        return next(
            (found for _, found in self._finished() if isinstance(found, NoRouteError)), None
        )

    def runs(self) -> list[Run]:
        """Those that have finished, in the order in which they were listed."""
        return [
            Run(scenario, found)
            for scenario, found in self._finished()
            if isinstance(found, Outcome)
        ]
