"""Merging: the best route along the streets that many parents use."""

from planner.search.merge.union import MergeParams, merge

__all__ = ["MergeParams", "merge"]
