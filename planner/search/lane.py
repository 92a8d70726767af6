"""One thread's share of a search: its caches, and the steps that need them."""

from __future__ import annotations

import numpy as np

from planner.model.arrays import Array
from planner.search.annealing import Annealing, anneal
from planner.search.chromosome import LOCAL_SEARCH, Chromosome
from planner.search.link_store import LinkCaches, Links, make_room
from planner.search.links import Ground
from planner.search.paths import Scratch
from planner.search.region import Mapper, Region
from planner.search.tour import STOP, Desk, adopt, count_tiny_circles, travel

# Work is always split this many ways, so that a seed gives one route on any number of cores.
LANES = 2
# Where nearly every street has some value, only the best are worth steering by. The rest still
# count when they are passed along.
MOST_GENES = 20_000
NEGLIGIBLE_SHARE = 0.05  # of all the value in reach, held by the streets that are worth the least
FEW_GENES = 500
MOST_STOPS = 10_000


def rank_genes(region: Region) -> Array:
    """The edges that may serve as genes, most valuable first."""
    order = np.argsort(-region.peak, kind="stable")[: np.count_nonzero(region.peak)]
    running = np.cumsum(region.peak[order])
    weighty = int(np.searchsorted(running, (1 - NEGLIGIBLE_SHARE) * running[-1]))
    is_dense = len(order) > region.size / 4
    return order[: min(max(weighty, FEW_GENES) if is_dense else len(order), MOST_GENES)]


class Lane:
    def __init__(self, region: Region, genes: Array, links: Links) -> None:
        self.region, self.genes = region, genes
        is_gene = np.zeros(region.size, bool)
        is_gene[genes] = True
        self.scratch = Scratch.over(region.graph.ahead)
        self.ground = Ground(
            region.graph, region.clock, links, self.scratch, region.peak * is_gene, is_gene
        )
        self.desk = Desk(
            region.new_trace(),
            held=np.zeros(len(region.streets), np.int64),
            place=np.zeros(len(region.streets), np.int64),
            passed=np.zeros(region.size, np.int64),
            counters=np.ones(2, np.int64),
            chance=np.zeros(1, np.uint64),
        )
        # Twice the room, because a trial grows before it is checked.
        self.current, self.trial, self.best = np.zeros((3, 2 * MOST_STOPS), STOP)

    def load(self, genes: Array) -> int:
        """Make these genes the trial tour, and return its number of stops."""
        make_room(self.ground.links)
        genes = genes[: MOST_STOPS - 2]
        stops = self.trial[: len(genes) + 2]
        stops["edge"] = np.concatenate(([self.region.start], genes, [self.region.end]))
        stops["onward"] = -1
        return len(stops)

    def settle(self, tour: Array, count: int) -> Chromosome | None:
        """Travel a tour and make it the current one. What it earns on the way becomes genes too."""
        region, desk = self.region, self.desk
        _, arrival, steps = travel(self.ground, desk.trace, tour, count)
        if arrival == np.inf:
            return None
        count = adopt(self.ground, desk, tour, steps, self.current)
        route, positions = (
            region.route(desk.trace, steps),
            self.current["step"][1 : count - 1].copy(),
        )
        circles = (
            count_tiny_circles(region.clock.roads, desk, steps) if region.avoids_u_turns else 0
        )
        origins = np.full(len(positions), LOCAL_SEARCH, np.uint8)
        return Chromosome(route, positions, origins, region.fits(route), tiny_circles=circles)

    def express(self, genes: Array) -> Chromosome | None:
        return self.settle(self.trial, self.load(genes))

    def improve(
        self, genes: Array, plan: Annealing, seed: int, halts: tuple[Array, Array]
    ) -> Chromosome | None:
        self.desk.chance[0] = seed
        tours = self.current, self.trial, self.best
        count = anneal(self.ground, self.desk, tours, self.load(genes), self.genes, plan, halts)
        return self.settle(self.best, count) if count else None


class Crew:
    """The lanes of one search, and the means to run them side by side."""

    def __init__(self, region: Region, run_all: Mapper) -> None:
        self.region, self.run_all, self.caches = region, run_all, LinkCaches(region, LANES)
        genes = rank_genes(region)
        self.lanes = [Lane(region, genes, links) for links in self.caches.caches]
