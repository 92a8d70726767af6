"""One thread's share of a search: its caches, and the steps that need them."""

from __future__ import annotations

import numpy as np

from planner.model.arrays import Array
from planner.search.core.chromosome import LOCAL_SEARCH, Chromosome
from planner.search.core.paths import Scratch
from planner.search.core.region import WORKERS, Mapper, Region
from planner.search.genetic.annealing import Annealing, anneal
from planner.search.genetic.link_store import LinkCaches, Links, make_room
from planner.search.genetic.links import SearchSpace
from planner.search.genetic.tour import WAYPOINT, Workspace, adopt, count_tiny_circles, travel

# Where nearly every street has some value, only the best are worth steering by. The rest still
# count when they are passed along.
MOST_GENES = 20_000
NEGLIGIBLE_SHARE = 0.05  # of all the value in reach, held by the streets that are worth the least
FEW_GENES = 500
MOST_WAYPOINTS = 10_000


def rank_genes(region: Region) -> Array:
    """The edges that may serve as genes, most valuable first."""
    order = np.argsort(-region.peak, kind="stable")[: np.count_nonzero(region.peak)]
    running = np.cumsum(region.peak[order])
    weighty = int(np.searchsorted(running, (1 - NEGLIGIBLE_SHARE) * running[-1]))
    is_dense = len(order) > region.size / 4
    return order[: min(max(weighty, FEW_GENES) if is_dense else len(order), MOST_GENES)]


class LocalSearch:
    def __init__(self, region: Region, genes: Array, links: Links) -> None:
        self.region, self.genes = region, genes
        is_gene = np.zeros(region.size, bool)
        is_gene[genes] = True
        self.scratch = Scratch.over(region.graph.ahead)
        self.space = SearchSpace(
            region.graph, region.clock, links, self.scratch, region.peak * is_gene, is_gene
        )
        self.workspace = Workspace(
            region.new_trace(),
            held=np.zeros(len(region.streets), np.int64),
            place=np.zeros(len(region.streets), np.int64),
            passed=np.zeros(region.size, np.int64),
            counters=np.ones(2, np.int64),
            rng=np.zeros(1, np.uint64),
        )
        # Twice the room, because a trial grows before it is checked.
        self.current, self.trial, self.best = np.zeros((3, 2 * MOST_WAYPOINTS), WAYPOINT)

    def load(self, genes: Array) -> int:
        """Make these genes the trial tour, and return its number of stops."""
        make_room(self.space.links)
        genes = genes[: MOST_WAYPOINTS - 2]
        stops = self.trial[: len(genes) + 2]
        stops["edge"] = np.concatenate(([self.region.start], genes, [self.region.end]))
        stops["onward"] = -1
        return len(stops)

    def settle(self, tour: Array, count: int) -> Chromosome | None:
        """Travel a tour and make it the current one. What it earns on the way becomes genes too."""
        region, workspace = self.region, self.workspace
        _, arrival, steps = travel(self.space, workspace.trace, tour, count)
        if arrival == np.inf:
            return None
        count = adopt(self.space, workspace, tour, steps, self.current)
        route, positions = (
            region.route(workspace.trace, steps),
            self.current["step"][1 : count - 1].copy(),
        )
        circles = (
            count_tiny_circles(region.clock.roads, workspace, steps) if region.avoids_u_turns else 0
        )
        origins = np.full(len(positions), LOCAL_SEARCH, np.uint16)
        return Chromosome(route, positions, origins, region.fits(route), tiny_circles=circles)

    def express(self, genes: Array) -> Chromosome | None:
        return self.settle(self.trial, self.load(genes))

    def improve(
        self, genes: Array, plan: Annealing, seed: int, halts: tuple[Array, Array]
    ) -> Chromosome | None:
        self.workspace.rng[0] = seed
        tours = self.current, self.trial, self.best
        count = anneal(self.space, self.workspace, tours, self.load(genes), self.genes, plan, halts)
        return self.settle(self.best, count) if count else None


class SearchPool:
    """The searches of one search, and the means to run them side by side."""

    def __init__(self, region: Region, run_all: Mapper) -> None:
        self.region, self.run_all, self.caches = region, run_all, LinkCaches(region, WORKERS)
        genes = rank_genes(region)
        self.searches = [LocalSearch(region, genes, links) for links in self.caches.caches]
