"""The moves open to one traveller. States are edges, so that a single turn can be forbidden."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.model.area import Area
from planner.model.arrays import Array, offsets, spans


class Adjacency(NamedTuple):
    """The neighbours of edge e are `edges[first[e]:stop[e]]`.

    Edges with the same `state` have the same neighbours, so a search need only go on from the one
    that it reaches first. Where no turn is forbidden, that makes it as quick as one over nodes.
    """

    first: Array
    stop: Array
    edges: Array
    state: Array  # itself an edge index

    @classmethod
    def from_pairs(cls, source: Array, target: Array, group: Array) -> Adjacency:
        """Edges with the same `group` number must have the same neighbours."""
        bounds = offsets(np.bincount(source, minlength=len(group))).astype(np.int32)
        member = np.zeros(group.max() + 1, np.int32)
        member[group] = np.arange(len(group))
        order = np.argsort(source, kind="stable")
        return cls(bounds[:-1], bounds[1:], target[order].astype(np.int32), member[group])


@dataclass(frozen=True, eq=False)
class Travel:
    """How one traveller may use an area: what a profile makes of its facts."""

    area: Area
    seconds: Array  # by edge, at free flow; infinite where not allowed
    bans: Array  # pairs of edges, the second of which may not follow the first
    notes: tuple[str, ...] = ()

    @cached_property
    def open_streets(self) -> Array:
        return np.unique(self.area.edges["street"][np.isfinite(self.seconds)])


@dataclass(frozen=True, eq=False)
class Network:
    """An area under one mode, set of closures and U-turn rule. Edges keep the area's indices."""

    area: Area
    seconds: Array  # at free flow; infinite for an edge that may not be used
    twin: Array  # the open reverse of each edge, or -1
    ahead: Adjacency
    behind: Adjacency
    avoids_u_turns: bool

    @classmethod
    def build(
        cls, travel: Travel, *, closed: frozenset[int] = frozenset(), u_turns: str = "avoid"
    ) -> Network:
        area, size = travel.area, len(travel.seconds)
        tail, head, street, forward = (
            np.ascontiguousarray(area.edges[column])
            for column in ("tail", "head", "street", "forward")
        )
        seconds = travel.seconds.copy()
        seconds[np.isin(street, list(closed))] = np.inf
        usable = np.flatnonzero(np.isfinite(seconds))

        leaving = usable[np.argsort(tail[usable], kind="stable")]
        bounds = offsets(np.bincount(tail[usable], minlength=len(area.nodes)))
        owner, slot = spans(bounds[head[usable]], bounds[head[usable] + 1])
        before, after = usable[owner], leaving[slot]
        reverses = (street[before] == street[after]) & (forward[before] != forward[after])
        twin = np.full(size, -1, np.int32)
        twin[before[reverses]] = after[reverses]

        banned = travel.bans[:, 0].astype(np.int64) * size + travel.bans[:, 1]
        allowed = ~np.isin(before * size + after, banned)
        if u_turns == "avoid":
            has_way_on = np.bincount(before[allowed & ~reverses], minlength=size) > 0
            allowed &= ~(reverses & has_way_on[before])

        def turns(source: Array, target: Array, junction: Array) -> Adjacency:
            apart = np.isinf(seconds)
            apart[source[~allowed]] = True
            group = np.where(apart, len(area.nodes) + np.arange(size), junction)
            return Adjacency.from_pairs(source[allowed], target[allowed], group)

        ahead, behind = turns(before, after, head), turns(after, before, tail)
        return cls(area, seconds, twin, ahead, behind, u_turns == "avoid")

    @property
    def open_edges(self) -> Array:
        return np.isfinite(self.seconds)
