"""What a search found, with everything that the pages draw."""

from __future__ import annotations

from dataclasses import dataclass

from planner.model.area import Area
from planner.model.problem import Route
from planner.search.core.chromosome import Chromosome
from planner.search.genetic.evolution import Generation
from planner.search.two_td.encoder import Tree
from planner.search.two_td.timetable import Timetable

MOST_ALTERNATIVES = 3
MOST_SHARED = 0.7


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

    @property
    def encoder_route(self) -> Route:
        """The paper's answer: the best valid leaf, or the fastest route if there is none."""
        return next((leaf.route for leaf in self.encoded if leaf.valid), self.fastest)

    def alternatives(self, area: Area) -> list[Route]:
        """The next best routes, each sharing at most 70% of its length with any better one."""
        chosen = [self.route]
        pool = [one.route for one in (*self.evolved, *self.encoded) if one.valid]
        for route in sorted(pool, key=lambda route: route.merit, reverse=True):
            if len(chosen) > MOST_ALTERNATIVES or route.utility <= self.fastest.utility:
                break
            if all(route.share_on(better, area) <= MOST_SHARED for better in chosen):
                chosen.append(route)
        return chosen[1:]
