"""One thread's share of a search: its caches, and the steps that need them."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from planner.model.arrays import Array
from planner.search.core.chromosome import Chromosome
from planner.search.core.clock import replay
from planner.search.core.control import Flags, Halt, Item, Outcome, Stopwatch, Threads
from planner.search.core.paths import Scratch
from planner.search.core.region import Region
from planner.search.genetic.annealing import AnnealingParams, anneal
from planner.search.genetic.link_store import NEIGHBOURS, LinkCaches, Links, make_room
from planner.search.genetic.links import SearchSpace, search_rows
from planner.search.genetic.tour import WAYPOINT, Workspace, adopt, count_tiny_circles, travel

MOST_WAYPOINTS = 10_000
ROW_PARTS, MEASURED_ROW_PARTS = 48, 12
SHORTEST_ROW = 24
ROW_POWER = 0.7  # of the legs' overlap, by which a row is shortened


def _row_length(region: Region) -> int:
    """Where legs overlap they share the waypoints, so a full row would reach far and cost much."""
    if region.is_additive:
        return NEIGHBOURS
    return max(SHORTEST_ROW, round(NEIGHBOURS / region.overlap**ROW_POWER))


class LocalSearch:
    def __init__(self, region: Region, genes: Array, links: Links, row_length: int) -> None:
        self.region, self.genes = region, genes
        is_gene = np.zeros(region.size, bool)
        is_gene[genes] = True
        self.scratch = Scratch.over(region.graph.ahead)
        self.space = SearchSpace(
            region.graph, region.clock, links, self.scratch, region.peak * is_gene, is_gene,
            row_length, region.is_additive, region.has_closures,
        )  # fmt: skip
        self.workspace = Workspace(
            region.new_trace(),
            held=np.zeros(region.earnings.place_count, np.int64),
            position=np.zeros(region.earnings.place_count, np.int64),
            passed=np.zeros(region.size, np.int64),
            counters=np.ones(2, np.int64),
            rng=np.zeros(1, np.uint64),
        )
        # Twice the room, because a trial grows before it is checked.
        self.current, self.trial, self.best = np.zeros((3, 2 * MOST_WAYPOINTS), WAYPOINT)

    def load(self, arcs: Array) -> int:
        """Make these arcs the trial tour, and return its number of waypoints."""
        make_room(self.space.links)
        legs = self.region.clock.roads["leg"][arcs]
        arcs = arcs[legs == np.maximum.accumulate(legs)][: MOST_WAYPOINTS - 2]
        tour = self.trial[: len(arcs) + 2]
        tour["arc"] = np.concatenate(([self.region.start], arcs, [self.region.end]))
        tour["onward"] = -1
        return len(tour)

    def settle(self, tour: Array, count: int) -> Chromosome | None:
        """Travel a tour and make it the current one. What it earns on the way becomes genes too."""
        _, arrival, steps = travel(self.space, self.workspace.trace, tour, count)
        if arrival == np.inf:
            return None
        count = adopt(self.space, self.workspace, tour, steps, self.current)
        return self._traced(steps, self.current["step"][1 : count - 1])

    def along(self, path: Array) -> Chromosome | None:
        """This very path, whether or not links would join its genes in the same way."""
        region, trace, steps = self.region, self.workspace.trace, len(path)
        trace.path[:steps] = path
        if replay(region.clock, trace, steps)[2] == np.inf:
            return None
        return self._traced(steps, np.flatnonzero(self.space.is_gene[path]))

    def _traced(self, steps: int, positions: Array) -> Chromosome:
        region, workspace = self.region, self.workspace
        circles = count_tiny_circles(region.clock.roads, workspace, steps) * region.avoids_u_turns
        return Chromosome.along(region, workspace.trace, steps, positions, tiny_circles=circles)

    def express(self, arcs: Array) -> Chromosome | None:
        return self.settle(self.trial, self.load(arcs))

    def appraise(self, arcs: Array) -> tuple[float, float]:
        """The score of a tour of these arcs, and the seconds by which it is late."""
        score, arrival, _ = travel(self.space, self.workspace.trace, self.trial, self.load(arcs))
        return score, arrival - self.region.clock.deadline

    def improve(
        self, arcs: Array, params: AnnealingParams, seed: int, halts: Flags
    ) -> Chromosome | None:
        self.workspace.rng[0], self.workspace.position[:] = seed, 0
        tours = self.current, self.trial, self.best
        count = anneal(
            self.space, self.workspace, tours, self.load(arcs), self.genes, params, halts
        )
        return self.settle(self.best, count) if count else None


class SearchPool:
    """The local searches of one plan, and the means to run them side by side."""

    def __init__(
        self, region: Region, threads: Threads, genes: Array, row_length: int | None = None
    ) -> None:
        self.region, self.threads, self.genes = region, threads, genes
        self.caches = LinkCaches(region, threads.count)
        self.searches = [
            LocalSearch(region, genes, links, row_length or _row_length(region))
            for links in self.caches.caches
        ]

    def map(
        self, job: Callable[[LocalSearch, Item], Outcome], items: Iterable[Item]
    ) -> list[Outcome]:
        self.caches.pool_rows()
        return self.threads.map(lambda thread, item: job(self.searches[thread], item), items)

    def prepare_rows(self, watch: Stopwatch, share: float) -> bool:
        """Search all the genes' rows, unless it looks like passing this share of the time limit."""
        parts, began = np.array_split(np.sort(self.genes), ROW_PARTS), watch.seconds

        def search_part(search: LocalSearch, number: int) -> bool:
            is_measured = number >= MEASURED_ROW_PARTS
            rest = (watch.seconds - began) * (ROW_PARTS / number - 1) if is_measured else 0.0
            if watch.past(share, ahead=rest):
                late.set()
            if not late.is_set():
                search_rows(search.space, parts[number])
            return not late.is_set()

        late = Halt()
        is_done = all(self.map(search_part, range(ROW_PARTS)))
        self.caches.pool_rows()
        return is_done
