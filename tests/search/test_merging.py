import numpy as np
import pytest

from planner import demo, plan
from planner.search.merge import MergeParams, merge
from tests.builders import network, random_scenario, scenario_on
from tests.search.helpers import Bench

NO_LEEWAY_LIMIT = MergeParams(leeway=64)


class Merger(Bench):
    def child(self, *parents, params=NO_LEEWAY_LIMIT, corridor=False, seed=0):
        """Every merge must reckon the score that the replay gives."""
        rng, halts = np.random.default_rng(seed), self.watch.flags
        child, reckoned = merge(
            self.region, parents, self.trace, params, rng, halts, with_corridor=corridor
        )
        assert child is None or reckoned == pytest.approx(child.route.score, rel=1e-5, abs=1e-4)
        return child


def two_bypasses(minutes):
    """From 1 by 2 to 3 in 2 min. Going by 4 earns 5 and by 5 earns 7, and each adds a minute."""
    places = {1: (0, 0), 2: (200, 0), 3: (400, 0), 4: (100, 100), 5: (300, 100)}
    streets = [(u, v, 60) for u, v in ((1, 2), (2, 3), (1, 4), (4, 2), (2, 5), (5, 3))]
    graph, utilities = network(places, streets), "1,4,0,5,,\n2,5,0,7,,\n"
    return Merger(scenario_on(graph, utilities, destination=3, budget_minutes=minutes))


@pytest.mark.parametrize(("minutes", "nodes"), [(4.1, [4, 2, 5, 3]), (3.9, [2, 5, 3])])
def test_a_child_has_the_best_of_each_parent_that_fits(minutes, nodes):
    merger = two_bypasses(minutes)
    child = merger.child(merger.through(1, 4, 2, 3), merger.through(1, 2, 5, 3))
    assert merger.nodes(child) == nodes


def test_only_a_corridor_adds_streets_that_no_parent_uses():
    merger = two_bypasses(4.1)
    mother = merger.through(1, 2, 3)
    assert merger.nodes(merger.child(mother)) == [2, 3]
    assert merger.nodes(merger.child(mother, corridor=True)) == [4, 2, 5, 3]


def test_a_street_is_used_only_at_about_a_parent_s_time():
    merger = two_bypasses(4.1)
    parents = merger.through(1, 4, 2, 3), merger.through(1, 2, 5, 3)
    assert merger.child(*parents, params=MergeParams(leeway=2)).route.utility == 7


@pytest.mark.parametrize(("u_turns", "nodes"), [("allow", [2, 4, 5, 2, 3]), ("avoid", [2, 3])])
def test_a_tiny_circle_is_not_worth_a_trifle_where_u_turns_are_avoided(u_turns, nodes):
    places = {1: (0, 0), 2: (200, 0), 3: (400, 0), 4: (195, 10), 5: (205, 10)}
    graph = network(places, [(1, 2, 100), (2, 3, 100)], [(2, 4, 5), (4, 5, 5), (5, 2, 5)])
    utilities, trip = "1,2,0,100,,\n4,5,0,1,,\n", {"destination": 3, "budget_minutes": 3.6}
    merger = Merger(scenario_on(graph, utilities, u_turns=u_turns, **trip))
    assert merger.nodes(merger.child(merger.through(1, 2, 4, 5, 2, 3))) == nodes


def test_a_halted_merge_has_no_child():
    merger = two_bypasses(4.1)
    merger.watch.halt.set()
    assert merger.child(merger.through(1, 2, 3)) is None


@pytest.mark.parametrize("slots", [64, 300])
@pytest.mark.parametrize("name", ["loop", "rush-hour", "synthetic", "what-if"])
def test_children_are_in_time_and_better_their_mothers(name, slots):
    """With few slots, a label's child can fall in its parent's slot and beat it."""
    scenario, params = demo(name), MergeParams(slots=slots)
    merger, founders = Merger(scenario), plan(scenario.changed(solver="encoder")).result.encoded
    mothers = [one for one in founders if one.valid and one.route.utility > 0][:6]
    gains = []
    for seed, mother in enumerate(mothers):
        child = merger.child(mother, *mothers, params=params, corridor=True, seed=seed)
        assert child.valid
        gains.append(child.fitness - mother.fitness)
    assert min(gains) >= -1e-3
    assert max(gains) > 1


@pytest.mark.parametrize("seed", range(12))
def test_no_child_of_the_best_route_is_worse(seed):
    scenario = random_scenario(seed, side=4, valued=10).changed(u_turns="allow", budget_minutes=15)
    merger, best = Merger(scenario), plan(scenario).result.evolved[0]
    child = merger.child(best, corridor=True, seed=seed)
    assert child.valid
    assert child.route.score >= best.route.score - 1e-3
