"""Giving a scenario's area its hills."""

from __future__ import annotations

from pathlib import Path

from planner.files import archive
from planner.model import limits
from planner.model.arguments import as_path, check_type
from planner.model.arrays import Array
from planner.model.errors import InputError
from planner.osm.service import Report
from planner.scenario import Scenario
from planner.terrain import rasters, tiles
from planner.terrain.heights import with_heights


def with_elevation(scenario: Scenario, path: str | Path) -> Scenario:
    """A copy of a scenario whose area has heights, which slow climbs on foot and by bike.

    Args:
        scenario: What to add them to.
        path: A GeoTIFF in any projection, or an SRTM .hgt file, which may be zipped.

    Raises:
        BywayError: If the raster is unreadable, past a limit, or of another place.
    """
    check_type("The scenario", scenario, Scenario)
    content = archive.read_file(file := as_path(path), limits.RASTER_MEGABYTES, rasters.SMALLER)
    return with_raster(scenario, content, file.name)


def with_raster(scenario: Scenario, content: bytes, name: str) -> Scenario:
    _check_age(scenario)
    return _with(scenario, rasters.read_heights(content, name, scenario.area.points), name)


def with_terrain_tiles(scenario: Scenario, report: Report = lambda _: None) -> Scenario:
    _check_age(scenario)
    return _with(scenario, tiles.tile_heights(scenario.area.points, report), tiles.CREDIT)


def _check_age(scenario: Scenario) -> None:
    if scenario.area.predates_facts:
        raise InputError(
            "This area was saved by Byway 0.1, and does not know its bridges. Load it again first."
        )


def _with(scenario: Scenario, terrain: Array, source: str) -> Scenario:
    area = with_heights(scenario.area, terrain, source)
    return scenario.changed(area=area, values=scenario.values)
