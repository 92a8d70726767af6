"""Forbidden turns, from restriction relations and from barriers.

https://wiki.openstreetmap.org/wiki/Relation:restriction
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planner.model.area import BAN
from planner.model.arrays import Array
from planner.model.query import MODES
from planner.osm.access import ACCESS_KEYS


class Restriction(NamedTuple):
    tags: dict[str, str]
    members: list[tuple[str, str, int]]  # role, type, id

    def refs(self, role: str, kind: str) -> list[int]:
        return [ref for *member, ref in self.members if member == [role, kind]]

    def rule(self, mode: str) -> str:
        """Such as no_left_turn, or nothing if the mode is free of it."""
        vehicles = ACCESS_KEYS[mode][:-1]
        exempt = {vehicle.strip() for vehicle in self.tags.get("except", "").split(";")}
        only_for = self.tags["type"].partition(":")[2]
        if mode == "walk" or exempt & set(vehicles) or (only_for and only_for not in vehicles):
            return ""
        keys = (*(f"restriction:{vehicle}" for vehicle in vehicles), "restriction")
        rule = next((self.tags[key] for key in keys if key in self.tags), "")
        # A ban on turning at a red light leaves the turn itself open.
        return rule if rule.startswith(("no_", "only_")) and "on_red" not in rule else ""


class End(NamedTuple):
    """A street at a junction."""

    way: int
    arriving: int
    leaving: int


def find_bans(
    restrictions: list[Restriction],
    barriers: dict[int, list[str]],
    street_ends: Array,
    street_ways: Array,
) -> tuple[Array, Counter[str]]:
    """`street_ends` holds node ids. Street s has edge 2s forward and edge 2s + 1 backward."""
    wanted = [*barriers, *(node for rule in restrictions for node in rule.refs("via", "n"))]
    ends: dict[int, list[End]] = defaultdict(list)
    for street, side in np.argwhere(np.isin(street_ends, wanted)).tolist():
        end = End(int(street_ways[street]), 2 * street + 1 - side, 2 * street + side)
        ends[int(street_ends[street, side])].append(end)

    bans = [
        (before.arriving, after.leaving, MODES.index(mode))
        for node, modes in barriers.items()
        for mode in modes
        for before in ends[node]
        for after in ends[node]
        if before != after
    ]
    counts: Counter[str] = Counter()
    known_ways = set(street_ways.tolist()) if restrictions else set()
    for restriction in restrictions:
        sources, targets = restriction.refs("from", "w"), restriction.refs("to", "w")
        if not known_ways.intersection(sources + targets):
            continue
        via = restriction.refs("via", "n")
        here = ends[via[0]] if len(via) == 1 and not restriction.refs("via", "w") else []
        arriving = [end for end in here if end.way in sources]
        leaving = [end for end in here if end.way in targets]
        rules = {mode: rule for mode in MODES if (rule := restriction.rule(mode))}
        is_timed = any(key.endswith(":conditional") for key in restriction.tags)
        if rules and arriving and leaving:
            counts["obeyed"] += 1
            for mode, rule in rules.items():
                turns = _banned_turns(rule, arriving, leaving, here)
                bans += [(*turn, MODES.index(mode)) for turn in turns]
        elif rules or is_timed:
            counts["unsupported"] += 1
    return np.array(bans, BAN), counts


def _banned_turns(
    rule: str, arriving: list[End], leaving: list[End], here: list[End]
) -> Iterator[tuple[int, int]]:
    for before in arriving:
        named = leaving
        if before in leaving:  # from and to are one way, which may run on through the junction
            is_u_turn = rule.endswith("u_turn")
            named = [after for after in leaving if (after == before) == is_u_turn] or leaving
        for after in here:
            if (after in named) == rule.startswith("no_"):
                yield before.arriving, after.leaving
