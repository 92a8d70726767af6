"""The bundled trips, and the paper's synthetic city."""

from planner.demos.trips import CITIES, DEMOS, demo

__all__ = ["CITIES", "DEMOS", "demo"]
