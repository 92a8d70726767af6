"""Forbidden turns, from restriction relations and from barriers.

https://wiki.openstreetmap.org/wiki/Relation:restriction
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planner.model import facts
from planner.model.area import Area
from planner.model.arrays import Array
from planner.model.facts import Role, Tags
from planner.profiles.access import ACCESS_KEYS, may_pass


class Restriction(NamedTuple):
    tags: Tags
    members: list[tuple[int, int]]  # role, id

    def refs(self, role: Role) -> list[int]:
        return [ref for member_role, ref in self.members if member_role == role]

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


def find_bans(area: Area, mode: str) -> tuple[Array, Counter[str]]:
    """Street s has edge 2s forward and edge 2s + 1 backward."""
    restrictions = [Restriction(area.tag_sets[n], []) for n in area.facts[facts.RESTRICTION_TAGS]]
    for index, role, ref in area.facts[facts.MEMBERS].tolist():
        restrictions[index].members.append((role, ref))
    barriers = [
        int(area.nodes["id"][node])
        for node in np.flatnonzero(area.facts[facts.NODE_TAGS])
        if not may_pass(area.tags_of(facts.NODE_TAGS, node), mode)
    ]
    street_ends, street_ways = (
        area.nodes["id"][area.edges["tail"]].reshape(-1, 2),
        area.facts[facts.WAY],
    )
    wanted = [*barriers, *(node for rule in restrictions for node in rule.refs(Role.VIA_NODE))]
    ends: dict[int, list[End]] = defaultdict(list)
    for street, side in np.argwhere(np.isin(street_ends, wanted)).tolist():
        end = End(int(street_ways[street]), 2 * street + 1 - side, 2 * street + side)
        ends[int(street_ends[street, side])].append(end)

    bans = [
        (before.arriving, after.leaving)
        for node in barriers
        for before in ends[node]
        for after in ends[node]
        if before != after
    ]
    counts: Counter[str] = Counter()
    for restriction in restrictions:
        sources, targets = restriction.refs(Role.FROM), restriction.refs(Role.TO)
        via = restriction.refs(Role.VIA_NODE)
        here = ends[via[0]] if len(via) == 1 and not restriction.refs(Role.VIA_WAY) else []
        arriving = [end for end in here if end.way in sources]
        leaving = [end for end in here if end.way in targets]
        rule = restriction.rule(mode)
        if rule and arriving and leaving:
            counts["obeyed"] += 1
            bans += _banned_turns(rule, arriving, leaving, here)
        elif rule or any(key.endswith(":conditional") for key in restriction.tags):
            counts["unsupported"] += 1
    return np.array(bans, np.int64).reshape(-1, 2), counts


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
