import itertools
import subprocess
import sys

import numpy as np
import pytest
from planner.search.genetic.local_search import SearchPool
from planner.search.genetic.waypoints import rank_waypoints

from benchmarks.exact import gaps
from planner import demo, plan
from planner.search.core.chromosome import origin_names
from planner.search.core.control import Halt, Threads
from planner.search.core.guidance import with_penalties
from planner.search.core.region import find_region
from planner.search.genetic import link_store
from planner.search.two_td.decoder import NO_GENES, Decoder


def test_the_result_carries_what_the_pages_draw(demo_plan):
    result = demo_plan.result
    assert len(result.generations) == demo_plan.scenario.settings.generations + 1
    assert result.generations[-1].best.route is result.route is result.evolved[0].route
    assert result.route.score > result.encoder_route.score > result.fastest.score
    assert len(result.encoded) == len(result.tree.leaves) > 1
    origins = {
        name for one in result.evolved for origin in one.origins for name in origin_names(origin)
    }
    assert {"crossover", "local"} < origins
    assert {birth.kind: len(birth.parents) for birth in result.births} == {
        "crossover": 2,
        "mutation": 1,
    }


def test_a_crossover_s_example_has_only_its_parents_genes(demo_plan):
    crossover = demo_plan.result.births[0]
    mother, father = (set(parent.arcs.tolist()) for parent in crossover.parents)
    child = set(crossover.child.arcs.tolist())
    assert child <= mother | father
    assert child - mother and child - father


@pytest.mark.parametrize("name", ["rush-hour", "synthetic"])
@pytest.mark.parametrize("threads", [2, 7])
def test_a_seed_gives_one_route_on_any_number_of_threads(name, threads):
    scenario = demo(name).changed(generations=5)
    first, second, other = (
        plan(scenario.changed(seed=seed), threads=n).result
        for seed, n in ((3, 1), (3, threads), (4, 2))
    )
    means = [[g.mean_score for g in result.generations] for result in (first, second, other)]
    assert np.array_equal(first.route.edges, second.route.edges)
    assert means[0] == means[1] != means[2]


@pytest.mark.parametrize("rule", ["number", "value", "change", "random"])
def test_a_disabled_rule_plays_no_part(rule):
    result = plan(demo("synthetic").changed(rules=(rule,), generations=6)).result
    origins = {
        name
        for one in result.encoded + result.evolved
        for origin in one.origins
        for name in origin_names(origin)
    }
    assert rule in origins
    assert origins <= {rule, "crossover", "beam", "local"}


def test_halting_keeps_the_best_route_so_far():
    halt, seen = Halt(), []

    def listen(progress):
        seen.append(progress.best)
        if progress.generation == 2:
            halt.set()

    found = plan(demo("synthetic").changed(generations=5000), listener=listen, halt=halt)
    assert len(seen) == 3
    assert found.route is seen[-1]
    assert "stopped early" in found.notes()[0]


def test_a_time_limit_replaces_the_generations():
    result = plan(demo("synthetic").changed(generations=0, time_limit=0.5)).result
    assert len(result.generations) > 1
    assert not result.stopped


def test_alternatives_really_differ(demo_plan):
    routes, area = [demo_plan.route, *demo_plan.alternatives], demo_plan.scenario.area
    assert 2 <= len(routes) <= 4
    for better, worse in itertools.combinations(routes, 2):
        assert worse.score <= better.score
        assert worse.share_on(better, area) <= 0.7
        assert worse.travel_seconds <= demo_plan.scenario.query.budget_minutes * 60 + 1e-6


@pytest.mark.parametrize("u_turns", ["allow", "avoid"])
def test_tiny_cases_are_solved_exactly(u_turns):
    assert gaps(8, u_turns) == pytest.approx([0] * 8)


def test_full_caches_are_emptied_and_the_search_goes_on(monkeypatch, demo_plan):
    emptied, forget = [], link_store._forget_links

    def counted(cache):
        emptied.append(cache.used[0]["links"])
        forget(cache)
        assert (cache.used[0]["links"], cache.slots.any()) == (1, False)

    monkeypatch.setattr(link_store, "MOST_LINKS", 1 << 11)
    monkeypatch.setattr(link_store, "MOST_NEAR", 1 << 16)
    monkeypatch.setattr(link_store, "_forget_links", counted)
    cramped = plan(demo_plan.scenario)
    assert max(emptied) > 1 << 10
    assert cramped.travel_seconds <= demo_plan.scenario.query.budget_seconds + 1e-6
    assert cramped.utility > 0.85 * demo_plan.utility


def test_no_kernel_is_compiled_or_loaded_after_the_warm_up():
    """In a process of its own, where no earlier search can have done it."""
    script = """
from planner import demo, plan
from planner.model.choices import SOLVERS
from planner.search.core.jit import COMPILED
from planner.search.warmup import warm_up

def signatures():
    return sum(len(function.signatures) for function in COMPILED)

warm_up()
before = signatures()
for name in ("rush-hour", "synthetic", "what-if"):
    for solver in SOLVERS:
        plan(demo(name).changed(solver=solver, generations=2, depart="13:55"))
print(before, signatures())
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    before, after = map(int, done.stdout.split())
    assert after == before > 0


def test_local_search_keeps_to_a_path_that_it_is_given_arc_by_arc():
    region = with_penalties(find_region(demo("afternoon").problem()))
    decoder = Decoder(region)
    direct = decoder.decode(NO_GENES)
    arcs = decoder.trace.path[: len(direct.route.edges)].copy()
    with Threads(1) as threads:
        search = SearchPool(region, threads, rank_waypoints(region)).searches[0]
    assert not search.space.is_gene[arcs].all()
    assert search.express(arcs).route.edges.tolist() == direct.route.edges.tolist()
