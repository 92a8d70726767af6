import math
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from types import SimpleNamespace

import pytest

from planner import BywayError, demo, plan
from planner.studies.compare import Comparison, Effect, all_combinations, start_comparison
from planner.studies.runner import Run
from planner.studies.sweep import best_departure, departures_between, start_sweep, sweep_points
from tests.builders import diamond, scenario_on

CITY = demo("synthetic").changed(generations=1)


def finished(study):
    wait(study.futures)
    return study


def made_up_run(utility, **changes):
    route = replace(plan(CITY.changed(solver="fastest")).route, utility=utility)
    return Run(CITY.changed(**changes), route, route, route)


def test_a_comparison_covers_every_combination_and_seed_with_baselines():
    comparison = Comparison.of(finished(start_comparison(CITY, all_combinations(), 2)))
    runs = comparison.to_dict()["runs"]
    assert len({(tuple(run["rules"]), run["seed"]) for run in runs}) == len(runs) == 30
    assert all(run["utility"] >= run["encoder_utility"] for run in runs)
    assert (
        comparison.baselines()["insertion"].utility
        == plan(CITY.changed(solver="insertion")).utility
    )
    best = comparison.ranking("encoder")[0].best_run
    assert best.at_stage("encoder").reopened().utility == best.encoder_route.utility


def test_rankings_and_rule_effects_by_hand():
    table = {("number",): (10, 12, 14), ("value",): (30, 20, 40), ("number", "value"): (31, 31, 34)}
    runs = [
        made_up_run(utility, rules=rules, seed=seed)
        for rules, row in table.items()
        for seed, utility in enumerate(row)
    ]
    comparison = Comparison(CITY, runs, None)
    standings = [
        (s.rules, s.mean, s.lowest, s.highest, s.behind_best.is_noise)
        for s in comparison.ranking("genetic")
    ]
    assert standings == [
        (("number", "value"), 32, 31, 34, True),
        (("value",), 30, 20, 40, True),
        (("number",), 12, 10, 14, False),
    ]
    effects = comparison.rule_effects("genetic")
    assert effects["value"] == pytest.approx((20, 4.303 / math.sqrt(3)), abs=0.01)
    assert (effects["number"].mean, effects["number"].is_noise, Effect.of([5]).is_noise) == (
        2,
        True,
        True,
    )


def test_a_stopped_study_keeps_only_whole_runs():
    study = start_comparison(CITY.changed(generations=100_000), all_combinations(), 3, workers=1)
    study.futures[0].result()
    study.halt.set()
    assert [run.scenario.settings.solver for run in finished(study).runs()] == ["insertion"]


def test_too_many_runs_are_refused():
    with pytest.raises(BywayError, match="1,515 runs"):
        start_comparison(CITY, all_combinations(), 101)


def test_a_sweep_names_the_best_departure_and_skips_impossible_budgets():
    trip = scenario_on(diamond(), "1,2,0,20,00:00,00:30\n1,3,0,5,,", destination=4, generations=1)
    departures = departures_between("23:00", "01:00", 60)
    study = finished(start_sweep(trip, departures, [4, 1, 2]))
    points = sweep_points(study)
    assert departures == ["23:00", "00:00", "01:00"]
    assert [point.route.utility for point in points] == [0, 5, 0, 20, 0, 5]
    assert best_departure(points, 4).scenario.query.depart == "00:00"
    assert "fastest route takes" in str(study.impossible)


def test_a_larger_budget_never_shows_less():
    found = [("08:00", 40, 900), ("08:00", 45, 800), ("08:00", 50, 850), ("09:00", 40, 5)]
    runs = [
        made_up_run(utility, depart=depart, budget_minutes=budget)
        for depart, budget, utility in found
    ]
    points = sweep_points(SimpleNamespace(runs=lambda: runs))
    assert [point.route.utility for point in points] == [900, 900, 900, 5]
    assert (points[2].scenario.query.budget_minutes, points[2].reopened().utility) == (50, 900)


def test_plans_made_at_once_do_not_disturb_each_other():
    trips = [CITY.changed(budget_minutes=40 + 3 * n, seed=n, generations=3) for n in range(5)]
    with ThreadPoolExecutor(5) as pool:
        together = [found.to_dict()["edges"] for found in pool.map(plan, trips)]
    assert together == [plan(trip).to_dict()["edges"] for trip in trips]
