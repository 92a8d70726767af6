import pytest

from planner import demo
from planner.store import autosave
from planner.ui import work as works
from planner.ui.work import Work, find_work
from tests.builders import diamond, scenario_on

TRIP = scenario_on(diamond(), "1,2,0,5,,", destination=4, generations=1)


@pytest.fixture
def work():
    return Work(autosave.new_id(), TRIP)


def test_a_result_goes_stale_with_its_inputs_but_not_with_the_name(work):
    work.start_plan()
    work.job.finished.wait()
    work.change(name="Renamed")
    assert (work.plan.utility, work.is_stale) == (5, False)
    work.change(depart="13:00")
    assert work.is_stale


def test_a_double_click_starts_one_search_and_a_new_trip_replaces_it(work):
    work.change(generations=100_000)
    work.start_plan()
    first = work.job
    work.start_plan()
    assert work.job is first
    work.change(generations=1, budget_minutes=2)
    work.start_plan()
    assert first.finished.wait(60)
    assert work.job.finished.wait(60)
    assert work.plan.utility == 0


def test_undo_takes_back_values_and_a_change_of_area_but_not_the_trip(work):
    work.change(closed=frozenset({(1, 2, 0)}))
    work.change(depart="13:00")
    work.undo()
    assert work.scenario == TRIP.changed(depart="13:00")
    work.switch(demo("synthetic"))
    work.undo()
    assert autosave.load_work(work.id) == work.scenario == TRIP.changed(depart="13:00")


def test_work_that_leaves_memory_comes_back_from_disk(monkeypatch):
    monkeypatch.setattr(works, "WORKS_IN_MEMORY", 1)
    first = find_work(autosave.new_id())
    first.change(name="Mine")
    assert find_work(autosave.new_id()).scenario.name != "Mine"
    again = find_work(first.id)
    assert (again is first, again.scenario.name) == (False, "Mine")
