import pytest

from planner import BywayError, Query, Scenario, plan
from planner.model.geo import Point
from planner.model.snapping import street_at
from planner.profiles.travel import travel
from tests.builders import ROAD, at, osm_area, town


def start_of(area, east, north, **changes):
    scenario = Scenario(area, Query(at(east, north)[:2])).changed(**changes)
    snap = scenario.ends[0]
    return area.nodes["id"][snap.node], round(snap.metres)


def town_with(nodes, ways):
    town_nodes, town_ways = town()
    return osm_area(town_nodes | nodes, town_ways + ways)


def test_the_distance_is_reported():
    area = osm_area(*town())
    assert start_of(area, 100, -60) == (2, 60)
    assert "60 m" in plan(Scenario(area, Query(at(100, -60)[:2]))).notes()[0]


def test_a_scrap_that_nothing_leads_to_is_passed_over():
    area = town_with({31: at(40, 45), 32: at(60, 45)}, [([31, 32], ROAD)])
    assert start_of(area, 40, 45)[0] == 1


def test_a_tunnel_is_passed_over():
    area = town_with(
        {31: at(40, 45)}, [([1, 31], ROAD | {"tunnel": "yes"}), ([31, 7], ROAD | {"tunnel": "yes"})]
    )
    assert start_of(area, 40, 45)[0] == 1


def test_closures_come_first():
    area = osm_area(*town())
    assert start_of(area, 0, -5)[0] == 1
    assert start_of(area, 0, -5, closed=frozenset({(1, 2, 0), (1, 6, 0)}))[0] in (2, 6)


def test_a_second_island_can_be_planned_on_but_not_reached():
    nodes = {
        31 + n: at(3000 + x, y) for n, (x, y) in enumerate([(0, 0), (500, 0), (500, 500), (0, 500)])
    }
    area = town_with(
        nodes, [([31, 32, 33], ROAD), ([33, 34, 31], ROAD), ([5, 31], {"route": "ferry"})]
    )
    assert start_of(area, 3000, 0) == (31, 0)
    with pytest.raises(BywayError, match="ferries are not used"):
        plan(Scenario(area, Query(1, at(3000, 0)[:2])))


def test_a_point_outside_the_area_and_an_unknown_node_are_refused():
    area = osm_area(*town())
    with pytest.raises(BywayError, match="outside the area"):
        start_of(area, -900, 0)
    with pytest.raises(BywayError, match="node 999"):
        plan(Scenario(area, Query(999)))


def test_a_click_picks_the_nearest_street():
    area = osm_area(*town())
    assert area.street_ids([street_at(travel(area, "walk"), Point(*at(150, 8)[:2]))]) == [(2, 3, 0)]
