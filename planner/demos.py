"""Ready scenarios, each of which makes one point."""

from __future__ import annotations

import datetime as dt
from functools import cache

from planner import storage
from planner.model.area import Area
from planner.model.choices import check_choice
from planner.model.geo import Point
from planner.model.query import Query
from planner.model.weights import Weights
from planner.scenario import Scenario
from planner.store.areas import load_area
from planner.synthetic import synthetic_city, synthetic_values
from planner.values.mix import Values

DEMOS = {
    "afternoon": ("Afternoon walk in Helsinki", "Museums and the market hall are open."),
    "evening": (
        "Evening walk in Helsinki",
        "They have closed, so the same trip goes another way.",
    ),
    "loop": ("Round trip in Helsinki", "Fifty minutes from the railway station, and back to it."),
    "rush-hour": ("Rush-hour drive in Helsinki", "The main roads slow down while you drive."),
    "synthetic": (
        "The paper's synthetic city",
        "600 junctions, with values and speeds that cycle.",
    ),
}
FRIDAY_IN_SEPTEMBER = dt.date(2026, 9, 4)
RAILWAY_STATION = Point(60.17055, 24.94135)
KIASMA = Point(60.1716, 24.9372)
SOUTH_HARBOUR = Point(60.1655, 24.9525)
KAMPPI = Point(60.16885, 24.93675)
HAKANIEMI = Point(60.17865, 24.95025)


@cache
def _helsinki() -> Area:
    return load_area(storage.ASSETS / "demo" / "Helsinki.osm.pbf")


def demo(name: str = "afternoon") -> Scenario:
    """A ready scenario.

    Args:
        name: One of afternoon, evening, loop, rush-hour and synthetic.
    """
    check_choice("demo", name, list(DEMOS))
    title, date = DEMOS[name][0], FRIDAY_IN_SEPTEMBER
    if name == "synthetic":
        area = synthetic_city()
        values = Values(Weights.only(table=1.0), synthetic_values(area), traffic="cycle")
        return Scenario(area, Query(183, 418, "08:00", 45.0, "drive", date), values, name=title)
    query = {
        "afternoon": Query(KIASMA, SOUTH_HARBOUR, "15:00", 30.0, date=date),
        "evening": Query(KIASMA, SOUTH_HARBOUR, "21:00", 30.0, date=date),
        "loop": Query(RAILWAY_STATION, None, "11:00", 50.0, date=date),
        "rush-hour": Query(KAMPPI, HAKANIEMI, "16:25", 12.0, "drive", date),
    }[name]
    values = Values(traffic="typical" if query.mode == "drive" else "none")
    return Scenario(_helsinki(), query, values, name=title)
