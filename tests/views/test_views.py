import pytest
import vl_convert

from planner import Weights, demo, plan
from planner.views import search_charts, summary, tree_charts, trip_charts
from planner.views.maps import draw_chromosome, trip_scene
from tests.builders import diamond, scenario_on


@pytest.mark.parametrize(
    ("rows", "changes", "sentence"),
    [
        ("1,4,0,2,,\n1,3,0,6.4,,", {}, "2 minutes longer, 3.2× the value of the fastest route"),
        ("1,2,0,6,,", {}, "2 minutes longer, for 6 points where the fastest route earns none"),
        ("1,4,0,2,,", {}, "The fastest route: 2 min, worth 2 points"),
        (
            "1,4,0,2,,",
            {"destination": None, "budget_minutes": 6},
            "A round trip of 5 min, worth 2 points",
        ),
    ],
)
def test_the_outcome_in_one_sentence(rows, changes, sentence):
    trip = scenario_on(diamond(), rows, destination=4, budget_minutes=4).changed(**changes)
    assert summary.outcome(plan(trip)) == sentence


def test_scenery_alone_is_called_scenery():
    assert "× the scenery" in summary.outcome(
        plan(demo().changed(weights=Weights.only(scenery=1), generations=0))
    )


def test_the_charts_of_a_run_in_traffic_render_with_their_labels():
    found = plan(demo("rush-hour").changed(generations=2))
    scenario, result, best = found.scenario, found.result, found.result.encoded[0]
    lineage = result.tree.lineage(best.branch)
    charts = {
        "over budget": search_charts.gene_strips(scenario, dict(enumerate(result.encoded)), 0),
        "Critical": search_charts.timetable_bars(found, best),
        "Unreachable": search_charts.timetable_bars(found, None),
        "Mean of the population": search_charts.evolution(result.generations, 1),
        "Cut by the cap": tree_charts.tree_levels(result.tree, 0, lineage),
        "Estimated points": tree_charts.tree_overview(scenario, result.tree, lineage),
        "Speed factor": trip_charts.traffic_curves(scenario),
    }
    for label, chart in charts.items():
        assert label in vl_convert.vegalite_to_svg(chart.to_dict())
    offers = tree_charts.offers(found, result.tree, 0, lineage[0])
    assert {"Nearest first", "Most valuable", "Fastest changing", "Random pick"} <= {
        row["Rule"] for row in offers
    }


def test_a_chromosome_grows_gene_by_gene(demo_plan):
    def drawn(genes):
        scene = trip_scene(demo_plan.scenario, [demo_plan.route], "")
        draw_chromosome(scene, demo_plan.scenario, demo_plan.result.encoded[0], genes)
        return sorted(marker["text"] for marker in scene.markers), sum(
            len(line["paths"]) for line in scene.lines if line["name"] == "genes"
        )

    assert [drawn(0), drawn(3)] == [([], 0), (["1", "2", "3"], 3)]
