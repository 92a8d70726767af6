"""What the encoder may pick.

Every edge with a value of its own is a gene, as in the paper. Places would make a crumb of a gene
of every street near them, so theirs are the sights, and whole stretches worth going to (*ours*).
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array, offsets, spans
from planner.model.schedule import Schedules
from planner.search.core.clock import NO_BEARING, Clock
from planner.search.core.jit import kernel
from planner.search.core.paths import Graph
from planner.search.core.region import Region


class GeneParams(NamedTuple):
    # The first three are for each leg, and are divided by the root of the number of legs.
    most_stretches: int = 18
    most_sights: int = 14
    most_tried: int = 250
    longest_stretch: float = 0.035  # of the budget
    least_stretch: float = 0.2  # this and the next are shares of the best gene of that kind
    least_sight: float = 0.35
    least_fresh: float = 0.65  # of a stretch's value, which better ones must have left to it
    rate_quantile: float = 0.75  # a stretch goes on while it beats this much of the region
    straight_degrees: int = 50


GENES = GeneParams()
FEWEST_OF_A_KIND = 8  # or one outstanding gene would leave the rules no choice


@dataclass(frozen=True, eq=False)
class Genes:
    """Gene g runs along `arcs[first[g]:first[g + 1]]`."""

    first: Array
    arcs: Array
    place: Array  # its best place. A chromosome has one gene at most for each.
    schedule: Array  # its row in `schedules`
    schedules: Schedules
    worth: Array  # its mean value during the trip; NaN for a street's own, which is timed exactly

    @property
    def entry(self) -> Array:
        return self.arcs[self.first[:-1]]

    @property
    def exit(self) -> Array:
        return self.arcs[self.first[1:] - 1]

    def total(self, by_arc: Array) -> Array:
        return np.add.reduceat(by_arc[self.arcs], self.first[:-1]) if len(self.arcs) else by_arc[:0]

    def expand(self, genes: Array) -> tuple[Array, Array]:
        """The arcs of these genes in order, each with the position of its gene."""
        owner, slot = spans(self.first[genes], self.first[genes + 1])
        return owner, self.arcs[slot]


class _Found(NamedTuple):
    arcs: Array
    covers: Array  # rows of the region's earnings, one for each place that it claims
    value: float


def find_genes(region: Region, params: GeneParams = GENES) -> Genes:
    earnings = region.earnings
    own = np.flatnonzero(earnings.is_own)
    own = own[np.unique(earnings.arc[own], return_index=True)[1]]
    found: list[_Found] = []
    if not earnings.is_own.all():
        stretches = _stretches(region, params)
        legs = np.unique(region.clock.roads["leg"])
        sights, most, tries = (
            math.ceil(count / math.sqrt(len(legs)))
            for count in (params.most_sights, params.most_stretches, params.most_tried)
        )
        params = params._replace(most_sights=sights, most_stretches=most, most_tried=tries)
        for leg in legs:
            in_leg = region.clock.roads["leg"] == leg
            found += _best(_sights(region, in_leg), params.most_sights, params.least_sight)
            found += _best(
                _unclaimed(region, stretches, in_leg, params),
                params.most_stretches,
                params.least_stretch,
            )
    chains = [
        (row, chain) for row, one in enumerate(found) for chain in _both_ways(region, one.arcs)
    ]
    rows = np.array([row for row, _ in chains], np.int64)

    claimed = earnings.covers[np.concatenate([own[:0], *(one.covers for one in found)])]
    claimant = np.repeat(np.arange(len(found)), [len(one.covers) for one in found])
    summed = earnings.curves.take(claimed["curve"], claimed["worth"]).summed(claimant, len(found))
    best_covers = np.array([one.covers[0] for one in found], np.int64)
    return Genes(
        first=offsets(np.array([1] * len(own) + [len(chain) for _, chain in chains], np.int64)),
        arcs=np.concatenate([earnings.arc[own], *(chain for _, chain in chains)]),
        place=earnings.covers["place"][np.append(own, best_covers[rows])],
        schedule=np.append(earnings.covers["curve"][own], len(earnings.curves) + rows),
        schedules=Schedules.stack([earnings.curves, summed]),
        worth=np.append(np.full(len(own), np.nan), [found[row].value for row in rows]),
    )


def _best(genes: Iterator[_Found], most: int, least: float) -> list[_Found]:
    """The genes come roughly best first, so only a few more than are wanted are looked at."""
    listed = [gene for _, gene in zip(range(2 * most), genes, strict=False)]
    listed.sort(key=lambda gene: -gene.value)
    worthy = sum(gene.value >= least * listed[0].value for gene in listed)
    return listed[: min(max(worthy, FEWEST_OF_A_KIND), most)]


def _both_ways(region: Region, arcs: Array) -> list[Array]:
    back, ahead = region.clock.roads["twin"][arcs[::-1]], region.graph.ahead
    pairs = zip(back.tolist(), back[1:].tolist(), strict=False)
    return [arcs, back] if (back >= 0).all() and all(b in ahead.of(a) for a, b in pairs) else [arcs]


def _claim(region: Region, arcs: Array, values: Array, is_claimed: Array) -> _Found:
    """The best cover of each unclaimed place along the arcs, best first."""
    roads, place = region.clock.roads[arcs], region.earnings.covers["place"]
    covers = spans(roads["first_cover"], roads["stop_cover"])[1]
    covers = covers[(values[covers] > 0) & ~is_claimed[place[covers]]]
    covers = covers[np.argsort(-values[covers], kind="stable")]
    covers = covers[np.sort(np.unique(place[covers], return_index=True)[1])]
    return _Found(arcs, covers, float(values[covers].sum()))


def _sights(region: Region, in_leg: Array) -> Iterator[_Found]:
    """For each sight, the street that passes it best, with any other sights that it passes."""
    earnings, roads = region.earnings, region.clock.roads
    values = earnings.mean * (earnings.covers["is_point"] & ~earnings.is_own)
    offered = earnings.by_arc(values, region.size) * in_leg
    appeal = (offered - roads["cost"]) * np.where(region.is_dead_end, 0.3, 1)
    is_claimed, arcs = np.zeros(earnings.place_count, bool), np.flatnonzero(offered)
    for arc in arcs[np.argsort(-appeal[arcs], kind="stable")]:
        if not is_claimed[roads["place"][arc]]:
            gene = _claim(region, np.array([arc]), values, is_claimed)
            is_claimed[earnings.covers["place"][gene.covers]] = True
            if gene.value:
                yield gene


class _Stretches(NamedTuple):
    """For each arc, the best stretch that begins with it."""

    onward: Array
    length: Array  # in arcs
    surplus: Array


def _stretches(region: Region, params: GeneParams) -> _Stretches:
    earnings, graph = region.earnings, region.graph
    patches = earnings.mean * earnings.covers["share"] * ~earnings.covers["is_point"]
    gain = earnings.by_arc(patches, region.size) - region.clock.roads["cost"]
    seconds = graph.seconds + 1e-9
    usual = np.quantile(
        gain / seconds, params.rate_quantile, weights=seconds, method="inverted_cdf"
    )
    # Where most streets are alike, the usual rate is also the best, and must leave a surplus.
    surplus = np.where(region.is_dead_end, -1.0, gain - 0.8 * max(usual, 0) * graph.seconds)
    stretches = _Stretches(*(np.zeros(region.size, kind) for kind in (np.int64, np.int64, float)))
    longest, streets = params.longest_stretch * region.budget, len(region.edges)
    _follow(graph, region.clock, surplus, (streets, params.straight_degrees), longest, stretches)
    return stretches


@kernel
def _follow(
    graph: Graph,
    clock: Clock,
    surplus: Array,
    bounds: tuple[int, int],
    longest: float,
    found: _Stretches,
) -> None:
    """From each arc, keep going straight on by the most rewarding street."""
    streets, straight_degrees = bounds
    for arc in range(streets):
        found.onward[arc], best = -1, -np.inf
        for slot in range(graph.ahead.first[arc], graph.ahead.stop[arc]):
            onward = graph.ahead.arcs[slot]
            road = clock.roads[onward]
            bend = abs((road["sets_out"] - clock.roads[arc]["arrives"] + 540) % 360 - 180)
            is_straight = road["sets_out"] == NO_BEARING or bend <= straight_degrees
            rate = surplus[onward] / (graph.seconds[onward] + 1)
            if onward < streets and road["twin"] != arc and is_straight and rate > best:
                found.onward[arc], best = onward, rate
    for arc in range(streets):
        here, length, seconds, total = arc, 0, 0.0, 0.0
        while here >= 0 and seconds < longest and (here != arc or length == 0) and length < streets:
            length, seconds, total = (
                length + 1,
                seconds + graph.seconds[here],
                total + surplus[here],
            )
            if total > found.surplus[arc]:
                found.length[arc], found.surplus[arc] = length, total
            here = found.onward[here]


def _unclaimed(
    region: Region, stretches: _Stretches, in_leg: Array, params: GeneParams
) -> Iterator[_Found]:
    """The best stretches, leaving out those that mostly repeat a better one."""
    earnings = region.earnings
    values = earnings.mean * ~earnings.covers["is_point"]
    is_claimed, nothing = np.zeros((2, earnings.place_count), bool)
    is_tried, tries = np.zeros(region.size, bool), 0
    firsts = np.flatnonzero(in_leg & (stretches.surplus > 0))
    for first in firsts[np.argsort(-stretches.surplus[firsts], kind="stable")].tolist():
        if is_tried[first]:
            continue
        chain = [first]
        for _ in range(stretches.length[first] - 1):
            chain.append(stretches.onward[chain[-1]])
        arcs = np.array(list(dict.fromkeys(chain)))
        is_tried[arcs] = is_tried[region.clock.roads["twin"][arcs]] = True
        gene = _claim(region, arcs, values, is_claimed)
        if (
            gene.value
            and gene.value >= params.least_fresh * _claim(region, arcs, values, nothing).value
        ):
            is_claimed[earnings.covers["place"][gene.covers]] = True
            yield gene
        if (tries := tries + 1) == params.most_tried:
            return
