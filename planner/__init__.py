"""Byway: the route that is worth the most within a time budget.

The names in `__all__` are the public API, described in docs/commands.md. Each is imported on first
use, so that `byway --help` starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from planner.demos import demo
    from planner.files.areas import load_area
    from planner.files.exports import export
    from planner.files.scenarios import open_scenario, save_scenario
    from planner.files.tables import with_table
    from planner.model.errors import BywayError
    from planner.model.query import Query, Settings
    from planner.scenario import Plan, Scenario, plan
    from planner.values.mix import Weights

__version__ = "0.1.0"
__all__ = [
    "BywayError", "Plan", "Query", "Scenario", "Settings", "Weights", "demo", "export", "load_area",
    "open_scenario", "plan", "save_scenario", "with_table",
]  # fmt: skip

_HOMES = {
    "demos": ("demo",),
    "files.areas": ("load_area",),
    "files.exports": ("export",),
    "files.scenarios": ("open_scenario", "save_scenario"),
    "files.tables": ("with_table",),
    "model.errors": ("BywayError",),
    "model.query": ("Query", "Settings"),
    "scenario": ("Plan", "Scenario", "plan"),
    "values.mix": ("Weights",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"planner.{module}"), name)
    raise AttributeError(f"module 'planner' has no attribute {name!r}")
