"""Beam search: whole routes, which have no parents and follow no rule."""

from planner.search.beam.tours import BeamParams, BeamTours

__all__ = ["BeamParams", "BeamTours"]
