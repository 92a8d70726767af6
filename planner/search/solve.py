"""From a problem to a result, by any of the four solvers."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from operator import call

from planner.model.arrays import Array
from planner.model.errors import NoRouteError
from planner.model.problem import Problem
from planner.model.query import Settings
from planner.model.times import DAY, MINUTE
from planner.search.chromosome import Chromosome
from planner.search.control import Halt, Listener, Progress, Stopwatch, usable_cores
from planner.search.decoder import Decoder, decode_leaves
from planner.search.encoder import encode
from planner.search.genetic import Evolution
from planner.search.insertion import insert_greedily
from planner.search.lane import LANES, Crew
from planner.search.region import Mapper, Region, find_region, with_landmarks
from planner.search.result import Result
from planner.search.rules import list_candidates
from planner.search.timetable import make_timetable

# The share of a time limit after which encoding, and then decoding, must stop.
ENCODER_SHARES = {"encoder": (0.7, 0.95), "genetic": (0.25, 0.3)}
LONGEST_TRIP_SECONDS = 7.0 * DAY


def solve(
    problem: Problem,
    settings: Settings,
    *,
    listener: Listener | None = None,
    halt: Halt | None = None,
    threads: int | None = None,
) -> Result:
    with Stopwatch(settings.time_limit, halt or Halt()) as watch, _mapper(threads) as run_all:
        region, fastest = _fastest_within_budget(problem)
        result = Result(fastest.route, fastest.route, 0.0, make_timetable(region))
        if settings.solver != "fastest" and region.peak.any():
            region = with_landmarks(region, run_all, partial(watch.past, 0.5))
            candidates = list_candidates(region, result.timetable, problem.values)
            crew = Crew(region, run_all)
            run_encoder = partial(_encoded, result, crew, candidates, settings, watch)
            run_insertion = partial(insert_greedily, crew.lanes[-1], fastest, watch.past)
            if settings.solver == "encoder":
                result = run_encoder()
            elif settings.solver == "insertion":
                result = replace(result, route=run_insertion().route)
            else:
                result, inserted = run_all(call, (run_encoder, run_insertion))
                evolution = Evolution(
                    crew, candidates, settings, watch, [*result.encoded, inserted]
                )
                result = _evolved(result, evolution, listener)
    route = result.route if result.route.utility > 0 else fastest.route
    return replace(result, route=route, search_seconds=watch.seconds, stopped=watch.halt.is_set())


def _encoded(
    result: Result, crew: Crew, candidates: Array, settings: Settings, watch: Stopwatch
) -> Result:
    encoding, decoding = (partial(watch.past, share) for share in ENCODER_SHARES[settings.solver])
    tree, region = encode(crew, candidates, settings, encoding), crew.region
    leaves = tuple(decode_leaves(region, tree, decoding))
    result = replace(result, tree=tree.for_area(region), encoded=leaves)
    return replace(result, route=result.encoder_route)


def _evolved(result: Result, evolution: Evolution, listener: Listener | None) -> Result:
    generations = []
    for number, (progress, generation) in enumerate(evolution.generations()):
        generations.append(generation)
        if listener:
            listener(Progress(progress, number, generation.best.route))
    evolved = tuple(evolution.varied_best())
    return replace(
        result, route=evolution.best.route, evolved=evolved, generations=tuple(generations)
    )


def _fastest_within_budget(problem: Problem) -> tuple[Region, Chromosome]:
    region = find_region(problem)
    fastest = Decoder(region).fastest() if region else None
    if region and fastest and fastest.valid:
        return region, fastest
    everywhere = find_region(replace(problem, budget=LONGEST_TRIP_SECONDS))
    fastest = Decoder(everywhere).fastest() if everywhere else None
    if fastest is None:
        raise NoRouteError(
            "No route leads from the start to the destination: one-way streets, closures or open "
            "water lie between them, and ferries are not used. Move a point or reopen a street."
        )
    minutes = fastest.route.travel_seconds / MINUTE
    raise NoRouteError(
        f"Even the fastest route takes {minutes:.1f} min, and the budget is "
        f"{problem.budget / MINUTE:g} min. Raise the budget to at least {int(minutes) + 1} min, "
        "or pick a nearer destination."
    )


@contextmanager
def _mapper(threads: int | None) -> Iterator[Mapper]:
    if (threads or usable_cores()) == 1:
        yield map
    else:
        with ThreadPoolExecutor(LANES + 2) as pool:  # the encoder and insertion wait in two
            yield pool.map
