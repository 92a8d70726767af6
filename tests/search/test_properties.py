import math

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from planner import plan
from planner.model.choices import SOLVERS
from planner.model.errors import NoRouteError
from planner.model.times import format_clock
from tests.builders import random_scenario
from tests.reference import Reference

seeds = st.integers(0, 10_000)


def planned(scenario):
    try:
        return plan(scenario)
    except NoRouteError:
        reference = Reference(scenario)
        arrivals = reference.entry_times(None, reference.problem.depart, reference.leave)
        assert arrivals.get(None, math.inf) > reference.deadline
        assume(False)


@given(seeds, st.sampled_from(list(SOLVERS)))
def test_routes_are_connected_in_budget_and_truly_scored(seed, solver):
    found = planned(random_scenario(seed, side=4, valued=10).changed(solver=solver))
    reference, result = Reference(found.scenario), found.result
    assert found.travel_seconds <= reference.problem.budget + 1e-6
    for route in (
        found.route,
        result.fastest,
        *(one.route for one in result.encoded[:3] + result.evolved[:3]),
    ):
        assert reference.replay(route) == pytest.approx((route.utility, route.travel_seconds))
        assert route.earned.sum() == pytest.approx(route.utility)
    for one in result.encoded:
        assert one.valid == (one.route.travel_seconds <= reference.problem.budget)


@given(seeds)
def test_the_fastest_route_is_the_fastest_and_leaving_later_never_arrives_earlier(seed):
    scenario, arrivals = random_scenario(seed).changed(solver="fastest", budget_minutes=30), []
    first = scenario.query.depart_seconds
    for delay in range(0, 420, 60):
        found = planned(scenario.changed(depart=format_clock(first + delay)))
        arrivals.append(delay + found.travel_seconds)
    reference = Reference(scenario)
    assert first + arrivals[0] == pytest.approx(
        reference.entry_times(None, first, reference.leave)[None]
    )
    assert arrivals == sorted(arrivals)


@given(seeds)
def test_the_timetable_drops_no_usable_edge_and_its_zones_hold(seed):
    found = planned(random_scenario(seed).changed(solver="fastest"))
    reference, table = Reference(found.scenario), found.result.timetable
    depart, listed = reference.problem.depart, {edge: row for row, edge in enumerate(table.edges)}

    def makes_it(edge, enter):
        arrivals = reference.entry_times(edge, reference.leave(edge, enter), reference.leave)
        return arrivals.get(None, math.inf) <= reference.deadline

    for edge, enter in reference.entry_times(None, depart, reference.leave).items():
        if edge is None or not reference.problem.values.highest[reference.edges["street"][edge]]:
            continue
        assert edge in listed or not makes_it(edge, enter)
        if (row := listed.get(edge)) is not None:
            assert depart + table.earliest[row] <= enter + 1e-6
            assert not makes_it(edge, depart + table.latest[row] + 0.01)
            assert table.critical[row] < 0.01 or makes_it(edge, depart + table.critical[row] - 0.01)


@given(seeds)
def test_the_genetic_search_is_never_worse_than_the_other_solvers(seed):
    scenario = random_scenario(seed, side=4, valued=10)
    utilities = [planned(scenario.changed(solver=solver)).utility for solver in SOLVERS]
    assert utilities[0] >= max(utilities) - 1e-9
