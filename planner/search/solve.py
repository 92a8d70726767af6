"""From a problem to a result, by any of the solvers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

from planner.model.arrays import Array
from planner.model.problem import Problem
from planner.model.query import Settings
from planner.search.baselines.insertion import insert_greedily
from planner.search.baselines.memetic import Memetic
from planner.search.core.chromosome import Chromosome
from planner.search.core.control import Halt, Listener, Progress, Stopwatch, Threads
from planner.search.core.guidance import with_landmarks, with_penalties
from planner.search.fastest import fastest_within_budget
from planner.search.genetic.beam.tours import BeamTours
from planner.search.genetic.evolution import Evolution
from planner.search.genetic.local_search import SearchPool
from planner.search.genetic.offspring import Breeder
from planner.search.genetic.parameters import params_for
from planner.search.genetic.waypoints import WaypointParams, rank_waypoints
from planner.search.result import Result
from planner.search.two_td.decoder import NO_GENES, Decoder, decode_leaves
from planner.search.two_td.encoder import encode
from planner.search.two_td.genes import find_genes
from planner.search.two_td.rules import list_candidates
from planner.search.two_td.timetable import make_timetable

# The shares of a time limit after which each stage must stop.
LANDMARKS_SHARE = 0.5
ENCODER_ALONE_SHARES = (0.7, 0.95)  # encoding, and then decoding
BEFORE_EVOLUTION_SHARES = (0.25, 0.3)
ROWS_SHARE, SHORT_ROWS_SHARE = 0.55, 0.75
GOOD_OVER_GREEDY = 1.4  # about what the genetic search earns, over what insertion does


class Prepared:
    """What depends on the problem but not on the settings, so that a study's runs can share it."""

    def __init__(
        self, problem: Problem, threads: Threads, watch: Stopwatch, *, searches: bool
    ) -> None:
        region, self.fastest = fastest_within_budget(problem)
        self.region, self.threads = with_penalties(region), threads
        self.genes = find_genes(self.region)
        self.timetable = make_timetable(self.region, self.genes)
        self._beam: BeamTours | None = None
        if searches and region.peak.any():
            self.region = with_landmarks(self.region, threads, partial(watch.past, LANDMARKS_SHARE))

    @cached_property
    def candidates(self) -> Array:
        return list_candidates(self.region, self.genes, self.timetable)

    @cached_property
    def pool(self) -> SearchPool:
        return SearchPool(self.region, self.threads, rank_waypoints(self.region))

    def beam(self, inserted: Chromosome, watch: Stopwatch) -> BeamTours | None:
        """None if the time limit is too short for it."""
        if self._beam:
            return self._beam
        pool, params = self.pool, params_for(self.region).beam
        if len(pool.genes) > params.most_own_genes:
            genes = rank_waypoints(self.region, WaypointParams(most_own=params.most_own_genes))
            pool = SearchPool(self.region, self.threads, genes)
        if not pool.prepare_rows(watch, ROWS_SHARE):
            pool = SearchPool(self.region, self.threads, pool.genes, params.hurried_row)
            if not pool.prepare_rows(watch, SHORT_ROWS_SHARE):
                return None
        value = GOOD_OVER_GREEDY * float(inserted.route.utility or self.region.peak.max())
        beam = BeamTours(pool, value, params.within(watch.seconds_left), watch.flags)
        self._beam = None if watch.limit or watch.past() else beam  # not if it was hurried
        return beam

    @cached_property
    def direct(self) -> Chromosome:
        """The most comfortable way with no detour, unless the fastest scores more."""
        direct = None if self.region.is_additive else Decoder(self.region).decode(NO_GENES)
        return direct if direct and direct.merit > self.fastest.merit else self.fastest


@dataclass(frozen=True, eq=False)
class Task:
    """What a solver is given."""

    prepared: Prepared
    settings: Settings
    result: Result  # with the fastest route as its answer
    watch: Stopwatch
    listener: Listener | None


def solve(
    problem: Problem,
    settings: Settings,
    *,
    listener: Listener | None = None,
    halt: Halt | None = None,
    threads: int | None = None,
    memo: list[Prepared] | None = None,
) -> Result:
    """Run the solver that the settings name. Raises `NoRouteError` if no route fits the budget.

    Runs of one problem on one thread may pass the same `memo`, which does not change their routes.
    """
    solver = SOLVERS[settings.solver]
    with Stopwatch(settings.time_limit, halt or Halt()) as watch, Threads(threads) as workers:
        prepared = memo[0] if memo else Prepared(problem, workers, watch, searches=bool(solver))
        if memo == [] and solver and not settings.time_limit:
            memo.append(prepared)
        fastest = prepared.fastest.route
        result = Result(fastest, fastest, 0.0, prepared.timetable)
        if solver and prepared.region.peak.any():
            result = solver(Task(prepared, settings, result, watch, listener))
        route = (
            max(result.route, prepared.direct.route, key=lambda one: one.merit)
            if solver
            else fastest
        )
    return replace(result, route=route, search_seconds=watch.seconds, stopped=watch.halt.is_set())


def _encoder(task: Task, shares: tuple[float, float] = ENCODER_ALONE_SHARES) -> Result:
    prepared, region = task.prepared, task.prepared.region
    encoding, decoding = (partial(task.watch.past, share) for share in shares)
    tree = encode(region, prepared.candidates, task.settings, prepared.threads, encoding)
    leaves = tuple(decode_leaves(region, prepared.genes, tree, decoding))
    best = max([*leaves, prepared.direct], key=lambda one: one.merit).route
    return replace(
        task.result,
        route=best,
        encoder_route=best,
        tree=tree.from_departure(region),
        encoded=leaves,
    )


def _inserted(task: Task) -> Chromosome:
    return insert_greedily(task.prepared.pool.searches[0], task.prepared.direct, task.watch.past)


def _insertion(task: Task) -> Result:
    return replace(task.result, route=_inserted(task).route)


def _memetic(task: Task) -> Result:
    memetic = Memetic(task.prepared.pool.searches[0], task.settings)
    return replace(task.result, route=memetic.run(task.prepared.direct, task.watch.past).route)


def _genetic(task: Task) -> Result:
    prepared, result = task.prepared, _encoder(task, BEFORE_EVOLUTION_SHARES)
    inserted = _inserted(task)
    breeder = Breeder(
        prepared.pool,
        prepared.genes,
        prepared.candidates,
        prepared.beam(inserted, task.watch)
        if task.settings.generations or task.watch.limit
        else None,
        task.settings,
        params_for(prepared.region),
        task.watch,
    )
    evolution = Evolution(breeder, [*result.encoded, inserted])
    generations = []
    for number, (progress, generation) in enumerate(evolution.generations()):
        generations.append(generation)
        if task.listener:
            task.listener(Progress(progress, number, generation.best.route))
    return replace(
        result,
        route=evolution.best.route,
        evolved=tuple(evolution.varied_best()),
        generations=tuple(generations),
        births=evolution.examples(),
    )


SOLVERS: dict[str, Callable[[Task], Result] | None] = {
    "genetic": _genetic,
    "encoder": _encoder,
    "insertion": _insertion,
    "memetic": _memetic,
    "fastest": None,  # every search finds this route first
}
