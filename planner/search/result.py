"""What a search found, with everything that the pages draw."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations
from statistics import fmean

from planner.model.area import Area
from planner.model.route import Route
from planner.search.core.chromosome import Chromosome
from planner.search.genetic.evolution import Generation
from planner.search.genetic.examples import Birth
from planner.search.two_td.encoder import Tree
from planner.search.two_td.timetable import Timetable

MOST_ALTERNATIVES = 3
MOST_SHARED = 0.7
MOST_COMPARED = 24


@dataclass(frozen=True, eq=False)
class Result:
    route: Route
    fastest: Route
    search_seconds: float
    timetable: Timetable
    tree: Tree | None = None
    encoded: tuple[Chromosome, ...] = ()  # the tree's leaves, best first
    evolved: tuple[Chromosome, ...] = ()  # the best different chromosomes of any generation
    generations: tuple[Generation, ...] = ()  # number 0 is the population before any breeding
    stopped: bool = False
    encoder_route: Route | None = None  # the paper's answer, if the encoder ran
    births: tuple[Birth, ...] = ()  # an example of each way of breeding

    def diversity(self, area: Area) -> float:
        """The mean share of their streets in which two of the encoder's chromosomes differ."""
        sample = self.encoded[:: 1 + len(self.encoded) // MOST_COMPARED]
        streets = [set(one.route.streets(area).tolist()) for one in sample]
        apart = [
            len(one ^ other) / (len(one | other) or 1) for one, other in combinations(streets, 2)
        ]
        return fmean(apart or [0.0])

    def alternatives(self, area: Area) -> list[Route]:
        """The next best routes, each sharing at most 70% of its length with any better one."""
        chosen = [self.route]
        pool = [one.route for one in (*self.evolved, *self.encoded) if one.valid]
        for route in sorted(pool, key=lambda route: route.merit, reverse=True):
            if len(chosen) > MOST_ALTERNATIVES or route.score <= self.fastest.score:
                break
            if all(route.share_on(better, area) <= MOST_SHARED for better in chosen):
                chosen.append(route)
        return chosen[1:]
