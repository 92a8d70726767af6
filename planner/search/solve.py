"""From a problem to a result, by any of the solvers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from operator import call

from planner.model.arrays import Array
from planner.model.problem import Problem
from planner.model.query import Settings
from planner.search.baselines.insertion import insert_greedily
from planner.search.core.chromosome import Chromosome
from planner.search.core.control import Halt, Listener, Progress, Stopwatch, usable_cores
from planner.search.core.region import WORKERS, Mapper, Region, with_landmarks
from planner.search.fastest import fastest_within_budget
from planner.search.genetic.evolution import Evolution
from planner.search.genetic.local_search import SearchPool
from planner.search.result import Result
from planner.search.two_td.decoder import decode_leaves
from planner.search.two_td.encoder import encode
from planner.search.two_td.rules import list_candidates
from planner.search.two_td.timetable import make_timetable

# The shares of a time limit after which each stage must stop.
LANDMARKS_SHARE = 0.5
ENCODER_ALONE_SHARES = (0.7, 0.95)  # encoding, and then decoding
BEFORE_EVOLUTION_SHARES = (0.25, 0.3)


@dataclass(frozen=True, eq=False)
class Task:
    """What a solver is given."""

    problem: Problem
    settings: Settings
    region: Region
    fastest: Chromosome
    result: Result  # with the fastest route as its answer
    watch: Stopwatch
    run_all: Mapper
    listener: Listener | None

    @cached_property
    def candidates(self) -> Array:
        return list_candidates(self.region, self.result.timetable, self.problem.values)

    @cached_property
    def pool(self) -> SearchPool:
        return SearchPool(self.region, self.run_all)


def solve(
    problem: Problem,
    settings: Settings,
    *,
    listener: Listener | None = None,
    halt: Halt | None = None,
    threads: int | None = None,
) -> Result:
    """Run the solver that the settings name. Raises `NoRouteError` if no route fits the budget."""
    solver = SOLVERS[settings.solver]
    with Stopwatch(settings.time_limit, halt or Halt()) as watch, _mapper(threads) as run_all:
        region, fastest = fastest_within_budget(problem)
        result = Result(fastest.route, fastest.route, 0.0, make_timetable(region))
        if solver and region.peak.any():
            region = with_landmarks(region, run_all, partial(watch.past, LANDMARKS_SHARE))
            result = solver(
                Task(problem, settings, region, fastest, result, watch, run_all, listener)
            )
    route = result.route if result.route.utility > 0 else fastest.route
    return replace(result, route=route, search_seconds=watch.seconds, stopped=watch.halt.is_set())


def _encoder(task: Task, shares: tuple[float, float] = ENCODER_ALONE_SHARES) -> Result:
    encoding, decoding = (partial(task.watch.past, share) for share in shares)
    tree = encode(task.region, task.candidates, task.settings, task.run_all, encoding)
    leaves = tuple(decode_leaves(task.region, tree, decoding))
    result = replace(task.result, tree=tree.for_area(task.region), encoded=leaves)
    return replace(result, route=result.encoder_route)


def _inserted(task: Task) -> Chromosome:
    return insert_greedily(task.pool.searches[-1], task.fastest, task.watch.past)


def _insertion(task: Task) -> Result:
    return replace(task.result, route=_inserted(task).route)


def _genetic(task: Task) -> Result:
    founding = partial(_encoder, task, BEFORE_EVOLUTION_SHARES), partial(_inserted, task)
    result, inserted = task.run_all(call, founding)
    founders = [*result.encoded, inserted]
    evolution = Evolution(task.pool, task.candidates, task.settings, task.watch, founders)
    generations = []
    for number, (progress, generation) in enumerate(evolution.generations()):
        generations.append(generation)
        if task.listener:
            task.listener(Progress(progress, number, generation.best.route))
    evolved = tuple(evolution.varied_best())
    return replace(
        result, route=evolution.best.route, evolved=evolved, generations=tuple(generations)
    )


SOLVERS: dict[str, Callable[[Task], Result] | None] = {
    "genetic": _genetic,
    "encoder": _encoder,
    "insertion": _insertion,
    "fastest": None,  # every search finds this route first
}


@contextmanager
def _mapper(threads: int | None) -> Iterator[Mapper]:
    if (threads or usable_cores()) == 1:
        yield map
    else:
        with ThreadPoolExecutor(WORKERS + 2) as pool:  # the encoder and insertion wait in two
            yield pool.map
