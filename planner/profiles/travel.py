"""A profile applied to an area's facts."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from planner.model import facts
from planner.model.area import Area
from planner.model.network import Travel
from planner.profiles.access import directions
from planner.profiles.restrictions import find_bans
from planner.profiles.speeds import posted_speed, speed_kmh

NOTES = {
    "guessed": "Streets with no usable speed limit, whose driving speed is guessed by road class",
    "obeyed": "Turn restrictions obeyed",
    "unsupported": "Turn restrictions not supported (through a way, timed or incomplete)",
}


@lru_cache(maxsize=8)
def travel(area: Area, mode: str) -> Travel:
    if area.predates_facts:
        return Travel(
            area, area.facts[facts.stored_seconds(mode)], area.facts[facts.stored_bans(mode)]
        )
    metres = area.streets["metres"][area.edges["street"]]
    if facts.STREET_TAGS not in area.facts:
        kmh = np.array([speed_kmh(tags, mode) for tags in area.tag_sets])
        given = area.facts[facts.GIVEN_SECONDS]
        guessed = metres * 3.6 / kmh[area.facts.get(facts.EDGE_TAGS, 0)]
        return Travel(area, np.where(np.isnan(given), guessed, given), np.empty((0, 2), int))
    used, row = np.unique(area.facts[facts.STREET_TAGS], return_inverse=True)
    kmh = np.array(
        [
            [
                speed_kmh(tags, mode, way) if allowed else 0.0
                for allowed, way in zip(
                    directions(tags, mode), ("forward", "backward"), strict=True
                )
            ]
            for tags in map(area.tag_sets.__getitem__, used)
        ]
    )[row].ravel()
    seconds = np.divide(metres * 3.6, kmh, out=np.full(len(kmh), np.inf), where=kmh > 0)
    bans, counts = find_bans(area, mode)
    if mode == "drive":
        unknown = np.array([not posted_speed(area.tag_sets[n], "forward") for n in used])
        counts["guessed"] = int((unknown[row] & kmh.reshape(-1, 2).any(axis=1)).sum())
    notes = tuple(f"{text}: {counts[key]:,}." for key, text in NOTES.items() if counts[key])
    return Travel(area, seconds, bans, notes)
