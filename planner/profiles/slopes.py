"""What hills do to each edge's time and comfort."""

from __future__ import annotations

import numpy as np

from planner.model import facts
from planner.model.area import Area
from planner.model.arrays import Array, spans
from planner.model.geo import great_circle
from planner.profiles.profile import Hills

STEEPEST_COSTED = 0.25
STEEPEST_ON_STEPS = 0.1  # their speed already allows for most of the climb


def slope_effects(area: Area, hills: Hills) -> tuple[Array, Array]:
    """For each edge: the factor by which it takes longer, and the points that its climbs cost."""
    street, point = spans(area.streets["first_point"], area.streets["stop_point"] - 1)
    run = great_circle(area.points[point], area.points[point + 1]) + 1e-6
    heights = area.facts[facts.HEIGHT]
    slope = np.nan_to_num((heights[point + 1] - heights[point]) / run)  # unknown ground is flat
    limit = np.where(area.of_class("steps"), STEEPEST_ON_STEPS, STEEPEST_COSTED)[street]
    slope = slope.clip(-limit, limit)

    def by_edge(forward: Array, backward: Array) -> Array:
        along, against = (
            np.bincount(street, run * one)[area.edges["street"]] for one in (forward, backward)
        )
        return np.where(area.edges["forward"], along, against)

    longer = by_edge(1 / hills.speed_factor(slope), 1 / hills.speed_factor(-slope))
    excess = by_edge((slope - hills.steep).clip(min=0), (-slope - hills.steep).clip(min=0))
    return longer / np.bincount(street, run)[area.edges["street"]], hills.points * excess
