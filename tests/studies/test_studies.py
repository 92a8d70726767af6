import math
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from types import SimpleNamespace

import pytest

from planner import BywayError, compare, demo, plan
from planner.studies.compare import Comparison, ComparisonStudy, Effect, Entry, all_combinations
from planner.studies.runner import Answer, Outcome, Run
from planner.studies.sweep import Sweep, best_departure, best_span, departures_between, sweep_points
from planner.studies.trips import draw_trips
from tests.builders import diamond, scenario_on

CITY = demo("synthetic").changed(generations=1)


def finished(study):
    wait(study.futures)
    return study


def made_up_run(utility, **changes):
    route = replace(plan(CITY.changed(solver="fastest")).route, utility=utility)
    return Run(CITY.changed(**changes), Outcome(Answer(route), route, {"encoder": Answer(route)}))


def test_a_comparison_covers_every_combination_and_seed_with_baselines():
    comparison = finished(ComparisonStudy(CITY, all_combinations(), 2)).comparison()
    runs = comparison.to_dict()["runs"]
    assert len({(tuple(run["rules"]), run["seed"]) for run in runs}) == len(runs) == 30
    assert all(run["utility"] >= run["encoder_utility"] for run in runs)
    assert list(comparison.baselines()) == ["fastest", "insertion", "memetic"]
    assert comparison.baselines()["insertion"] == plan(CITY.changed(solver="insertion")).utility
    leader = comparison.ranking("encoder")[0]
    best = leader.shown_run
    for rung in comparison.rungs:
        assert best.as_far_as(rung).reopened().route.merit == best.at(rung).route.merit
    assert best.reopened().to_dict()["edges"] == plan(best.scenario).to_dict()["edges"]
    assert 0 < max(run["diversity"] for run in runs) <= 1


def test_rankings_and_rule_effects_by_hand():
    table = {("number",): (10, 12, 14), ("value",): (30, 20, 40), ("number", "value"): (31, 31, 34)}
    entries = [
        Entry(1, made_up_run(utility, rules=rules, seed=seed))
        for rules, row in table.items()
        for seed, utility in enumerate(row)
    ]
    comparison = Comparison(CITY, entries, [])
    standings = [
        (s.rules, s.mean, s.lowest, s.highest, s.behind_best.is_noise, s.wins)
        for s in comparison.ranking("full")
    ]
    assert standings == [
        (("number", "value"), 32, 31, 34, True, 2),
        (("value",), 30, 20, 40, True, 1),
        (("number",), 12, 10, 14, False, 0),
    ]
    effects = comparison.rule_effects("full")
    assert effects["value"] == pytest.approx((20, 4.303 / math.sqrt(3)), abs=0.01)
    assert (effects["number"].mean, effects["number"].is_noise) == (2, True)
    assert Effect.of([5]).is_noise


def test_across_trips_a_rich_trip_counts_no_more_than_a_poor_one():
    table = {("number",): (1000, 5, 5), ("value",): (900, 10, 10)}
    entries = [
        Entry(trip, made_up_run(utility, rules=rules))
        for rules, row in table.items()
        for trip, utility in enumerate(row, 1)
    ]
    first, second = Comparison(CITY, entries, [], has_trips=True).ranking("full")
    assert (first.rules, first.mean, first.wins) == (("value",), pytest.approx(290 / 3), 2)
    assert (second.mean, second.wins) == (pytest.approx(200 / 3), 1)
    assert first.lowest == pytest.approx(290 / 3 - 4.303 * 10 / 3, abs=0.01)


def test_drawn_trips_follow_the_seed_and_fit_the_budget():
    trips = draw_trips(CITY, 4)
    assert trips == draw_trips(CITY, 4) != draw_trips(CITY.changed(seed=2), 4)
    for trip in trips:
        fastest = plan(CITY.changed(**trip, solver="fastest"))
        assert 0 < fastest.travel_seconds <= 0.7 * CITY.query.budget_seconds


def test_a_stopped_study_keeps_only_whole_runs():
    study = ComparisonStudy(CITY.changed(generations=100_000), all_combinations(), 3, workers=1)
    study.futures[1].result()
    study.halt.set()
    solvers = [run.scenario.settings.solver for run in finished(study).runs()]
    assert solvers == ["insertion", "memetic"]


def test_too_many_runs_are_refused():
    with pytest.raises(BywayError, match="1,515 runs"):
        ComparisonStudy(CITY, all_combinations(), 101)


def test_a_cluster_gives_the_same_figures_though_a_worker_is_ended():
    from distributed import LocalCluster

    city, pair = CITY.changed(own_rules={"Mine": "value / minutes"}), [("number",), ("Mine",)]
    alone = finished(ComparisonStudy(city, pair, 3, trips=4)).comparison().to_dict()
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        study = ComparisonStudy(city, pair, 3, trips=4, scheduler=cluster.scheduler_address)
        while not study.done:
            time.sleep(0.01)
        os.kill(cluster.workers[0].pid, signal.SIGKILL)
        assert study.is_running
        assert finished(study).comparison().to_dict() == alone


def test_a_sweep_names_the_best_departure_and_skips_impossible_budgets():
    trip = scenario_on(diamond(), "1,2,0,20,00:00,00:30\n1,3,0,5,,", destination=4, generations=1)
    departures = departures_between("23:00", "01:00", 60)
    study = finished(Sweep(trip, departures, [4, 1, 2]))
    points = sweep_points(study)
    assert departures == ["23:00", "00:00", "01:00"]
    on_the_hour = [one for one in points if one.scenario.query.depart in departures]
    assert [point.route.utility for point in on_the_hour] == [0, 5, 0, 20, 0, 5]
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


def test_a_loop_is_not_carried_to_a_budget_for_which_it_is_too_short():
    def loop(budget, minutes, utility):
        route = replace(made_up_run(utility).route, travel_seconds=60 * minutes)
        return Run(demo("loop").changed(budget_minutes=budget), Outcome(Answer(route), route))

    runs = [loop(20, 19, 50), loop(22, 21, 40), loop(60, 50, 10)]
    points = sweep_points(SimpleNamespace(runs=lambda: runs))
    assert [point.route.utility for point in points] == [50, 50, 10]


def test_a_study_as_a_data_frame():
    city = CITY.changed(own_rules={"Mine": "value / minutes"})
    frame = compare(city, [["Mine"], ["value", "number"]], seeds=2)
    assert frame["search"].value_counts().to_dict() == {
        "encoder": 4, "breeding": 4, "full": 1, "insertion": 1, "memetic": 1,
    }  # fmt: skip
    scores = frame.set_index(["rules", "seed", "search"])["score"]
    bred = plan(city.changed(rules=["number", "value"], seed=2, stages=["breeding"]))
    assert scores["number+value", 2, "breeding"] == bred.route.score
    assert scores["", 1, "full"] == plan(city.changed(generations=16)).route.score
    with pytest.raises(BywayError, match="“Yours” is not a rule"):
        compare(city, [["Yours"]])


def test_a_sweep_has_the_user_s_departure_and_windows_and_is_refined_to_a_span():
    trip = scenario_on(diamond(), "1,2,0,9,12:50,13:40", destination=4, depart="15:07")
    study = finished(
        Sweep(trip.changed(budget_minutes=4), departures_between("10:00", "16:00", 120), [4])
    )
    assert {"12:50", "13:36", "15:07"} < {run.scenario.query.depart for run in study.runs()}
    study.refine()
    span = best_span(sweep_points(finished(study)), 4)
    assert [run.scenario.query.depart for run in span] == ["12:50", "13:20", "13:36"]
