"""The memory in which links between genes, and each gene's nearest neighbours, are cached."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planner.model.arrays import Array
from planner.search.core.region import Region

NEIGHBOURS = 64
DETOURS = 24
MOST_LINKS = 1 << 18
MOST_NEAR = 1 << 21
AHEAD, BEHIND = 0, 1
NO_LINK = 0
UNSEARCHED = -1

LINK = np.dtype(
    [
        ("source", "i4"),
        ("target", "i4"),
        ("seconds", "f8"),  # from leaving the source to leaving the target, at average speeds
        ("first_step", "i4"),
        ("stop_step", "i4"),
        ("first_detour", "i4"),
        ("stop_detour", "i4"),
    ]
)
ROW = np.dtype([("first", "i4"), ("stop", "i4")])
NEAR = np.dtype([("edge", "i4"), ("seconds", "f4"), ("cost", "f4"), ("peak", "f4")])
DETOUR = np.dtype([("edge", "i4"), ("lead", "f4"), ("extra", "f4"), ("rate", "f4")])
USED = np.dtype([(store, "i8") for store in ("links", "steps", "detours", "near", "near_stop")])


class Links(NamedTuple):
    slots: Array  # a hash table of indices into `links`
    links: Array
    steps: Array
    rows: Array  # by 2 * edge + direction; first is 0 until the row is searched
    near: Array
    detours: Array
    used: Array
    back: Array  # by edge; infinite between calls
    shared: Array


class LinkCaches:
    """A cache for each thread. They pool their rows, but only while no thread is searching, so
    that what a thread finds there never depends on timing."""

    def __init__(self, region: Region, threads: int) -> None:
        near = np.empty(threads * MOST_NEAR, NEAR)
        self.caches = [
            Links(
                slots=np.zeros(2 * MOST_LINKS, np.int32),
                links=np.empty(MOST_LINKS, LINK),
                steps=np.empty(16 * MOST_LINKS, np.int32),
                rows=np.zeros(2 * region.size, ROW),
                near=near,
                detours=np.empty(DETOURS * MOST_LINKS, DETOUR),
                used=np.array([(1, 0, 0, thread * MOST_NEAR + 1, (thread + 1) * MOST_NEAR)], USED),
                back=np.full(region.size, np.inf, np.float32),
                shared=np.empty(NEIGHBOURS + 1, DETOUR),
            )
            for thread in range(threads)
        ]
        for cache in self.caches:
            cache.links[NO_LINK] = (-1, -1, np.inf, 0, 0, 0, 0)

    def pool_rows(self) -> None:
        rows = np.maximum.reduce([cache.rows.view(np.int64) for cache in self.caches])
        crowded = any(c.used["near_stop"] - c.used["near"] < MOST_NEAR / 4 for c in self.caches)
        for cache in self.caches:
            cache.rows.view(np.int64)[:] = 0 if crowded else rows
            if crowded:
                cache.used["near"] = cache.used["near_stop"] - MOST_NEAR + 1


def make_room(cache: Links) -> None:
    """Forget the links once their store is filling up. Links in tours are void after this."""
    used = cache.used[0]
    if used["links"] > 0.8 * len(cache.links) or used["steps"] > 0.8 * len(cache.steps):
        cache.slots[:], used["links"], used["steps"], used["detours"] = 0, 1, 0, 0
