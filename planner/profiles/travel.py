"""A profile applied to an area's facts: what one traveller may do there, and at what cost."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from planner.model import facts
from planner.model.area import Area
from planner.model.arrays import Array
from planner.model.facts import Tags
from planner.profiles.access import DIRECTIONS, Access
from planner.profiles.avoid import NUISANCES
from planner.profiles.modes import PROFILES
from planner.profiles.permits import Permits, find_permits
from planner.profiles.profile import Discomfort
from planner.profiles.slopes import slope_effects
from planner.profiles.speeds import posted_speed

LIFT_SECONDS = 45.0
LOCAL_TRAFFIC_POINTS = 5.0  # for 100 m, so that a route leaves such streets soon
NOTES = {
    "guessed": "Streets with no usable speed limit, whose driving speed is guessed by road class",
    "obeyed": "Turn restrictions obeyed",
    "incomplete": "Turn restrictions left out, because their ways are missing or do not join up",
    "timed": "Timed rules on ways, gates, parks and turns that are obeyed",
}


@dataclass(frozen=True, eq=False)
class Travel:
    area: Area
    mode: str
    speed_kmh: float | None
    avoid: tuple[str, ...]

    @cached_property
    def tags(self) -> tuple[list[Tags], Array]:
        """The distinct sets of tags, and each edge's. Without facts, the road class must do."""
        area, street = self.area, self.area.edges["street"]
        if facts.STREET_TAGS in area.facts or facts.EDGE_TAGS in area.facts:
            column = area.facts.get(facts.EDGE_TAGS)
            column = area.facts[facts.STREET_TAGS][street] if column is None else column
            used, row = np.unique(column, return_inverse=True)
            return [area.tag_sets[number] for number in used], row
        kinds, row = np.unique(2 * area.streets["road_class"] + area.streets["tunnel"], False, True)
        tunnel = ("no", "yes")
        return [{"highway": area.labels[n // 2], "tunnel": tunnel[n % 2]} for n in kinds], row[
            street
        ]

    def edge_tags(self, edge: int) -> Tags:
        return self.tags[0][self.tags[1][edge]]

    @cached_property
    def permits(self) -> Permits:
        area = self.area
        if facts.STREET_TAGS in area.facts:
            return find_permits(area, PROFILES[self.mode], self.avoid)
        sets, row = self.tags
        is_avoided = [any(NUISANCES[kind].is_met(tags) for kind in self.avoid) for tags in sets]
        bans = area.facts.get(facts.stored_bans(self.mode), np.empty((0, 2), int))
        access = np.where(is_avoided, Access.NO, Access.YES)[row]
        return Permits(access, [tuple(ban) for ban in bans.tolist()])

    @cached_property
    def seconds(self) -> Array:
        """By edge, at free flow; infinite where the traveller may never go."""
        area, profile, (sets, row) = self.area, PROFILES[self.mode], self.tags
        kmh = np.array([[profile.speed_kmh(tags, way) for way in DIRECTIONS] for tags in sets])
        metres = area.streets["metres"][area.edges["street"]]
        seconds = metres * 3.6 / kmh[row, np.where(area.edges["forward"], 0, 1)]
        has_own_pace = self.speed_kmh and profile.pace_kmh
        if area.predates_facts:
            seconds = area.facts.get(facts.stored_seconds(self.mode), np.full(len(row), np.inf))
        elif facts.GIVEN_SECONDS in area.facts and not has_own_pace:
            given = area.facts[facts.GIVEN_SECONDS]
            seconds = np.where(np.isnan(given), seconds, given)
        if self.speed_kmh and profile.pace_kmh:
            seconds = seconds * (profile.pace_kmh / self.speed_kmh)
        if self._slopes:
            seconds = seconds * self._slopes[0]
        if facts.STREET_TAGS in area.facts:
            seconds = seconds + LIFT_SECONDS * area.of_class("elevator")[area.edges["street"]]
        return np.where(self.permits.access == Access.NO, np.inf, seconds)

    @cached_property
    def _slopes(self) -> tuple[Array, Array] | None:
        hills = PROFILES[self.mode].hills
        return (
            slope_effects(self.area, hills) if hills and facts.HEIGHT in self.area.facts else None
        )

    @cached_property
    def open_streets(self) -> Array:
        return np.unique(self.area.edges["street"][np.isfinite(self.seconds)])

    @cached_property
    def cost(self) -> Array:
        """By edge, the points that its discomfort costs at a weight of 1."""
        (sets, row), profile = self.tags, PROFILES[self.mode]
        rate = np.array([sum(one.points for one in profile.discomforts(tags)) for tags in sets])[
            row
        ]
        rate = rate + LOCAL_TRAFFIC_POINTS * (self.permits.access == Access.LOCAL)
        cost = rate * self.area.streets["metres"][self.area.edges["street"]] / 100
        return cost + self._slopes[1] if self._slopes else cost

    def discomforts(self, edge: int) -> list[Discomfort]:
        """What makes up an edge's cost."""
        found = list(PROFILES[self.mode].discomforts(self.edge_tags(edge)))
        if self.permits.access[edge] == Access.LOCAL:
            found.append(Discomfort("For local traffic only", LOCAL_TRAFFIC_POINTS))
        if self._slopes and (climb := self._slopes[1][edge]):
            metres = self.area.streets["metres"][self.area.edges["street"][edge]]
            found.append(Discomfort("Steep climb", 100 * climb / (metres + 1e-9)))
        return [one for one in found if one.points]

    @cached_property
    def notes(self) -> tuple[str, ...]:
        counts, (sets, row) = self.permits.counts.copy(), self.tags
        counts["timed"] = len(self.permits.timed)
        if facts.STREET_TAGS in self.area.facts and not PROFILES[self.mode].pace_kmh:
            is_known = np.array(
                [any(posted_speed(tags, way) for way in DIRECTIONS) for tags in sets]
            )
            counts["guessed"] = int((~is_known[row[2 * self.open_streets]]).sum())
        return tuple(f"{text}: {counts[key]:,}." for key, text in NOTES.items() if counts[key])


_travel = lru_cache(maxsize=8)(Travel)


def travel(
    area: Area, mode: str, speed_kmh: float | None = None, avoid: tuple[str, ...] = ()
) -> Travel:
    return _travel(area, mode, speed_kmh, avoid)
