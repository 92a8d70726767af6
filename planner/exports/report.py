"""One HTML file with the map, outcome, charts and settings, which needs no network."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import jinja2

from planner import __version__, storage
from planner.model.geo import Box
from planner.model.problem import Route
from planner.scenario import Plan, Scenario
from planner.studies.compare import Comparison
from planner.studies.runner import Run
from planner.views import compare_charts, search_charts, style, summary, trip_charts
from planner.views.axes import Chart
from planner.views.basemap import basemap_json, streets_in
from planner.views.maps import plan_scene, routes_scene
from planner.views.scene import Scene

CHART_PIXELS = 440


def plan_report(plan: Plan, route: Route, sweep: Sequence[Run] = ()) -> str:
    charts = {"Points along the way": trip_charts.utility_over_trip(plan, route)}
    if sweep:
        best = max(range(len(sweep)), key=lambda index: sweep[index].route.utility)
        charts["When to go"] = trip_charts.by_departure(sweep, best)
    if len(plan.result.generations) > 1:
        charts["How the search improved the route"] = search_charts.evolution(
            plan.result.generations
        )
    return _render(
        plan.scenario,
        plan_scene(plan, route),
        {
            title: chart.properties(width=CHART_PIXELS, height=240)
            for title, chart in charts.items()
        },
        headline=summary.outcome(plan, route),
        lines=[summary.figures(plan, route), *plan.notes()],
        table_title="Itinerary",
        table=summary.itinerary_rows(plan.scenario, route),
    )


def comparison_report(comparison: Comparison) -> str:
    scenario = comparison.base
    leaders = {
        f"{rank}. {style.rules_title(s.rules)}": s.best_run.route
        for rank, s in enumerate(comparison.ranking("genetic")[:3], 1)
    }
    charts = {"Ranking": compare_charts.ranking(comparison, "encoder", CHART_PIXELS - 130)}
    if (effects := compare_charts.rule_effects(comparison)) is not None:
        charts["What each rule adds"] = effects.properties(width=CHART_PIXELS - 60)
    return _render(
        scenario,
        routes_scene(scenario, leaders, comparison.baselines()["fastest"], "report"),
        charts,
        headline="Which rules find the best route?",
        lines=compare_charts.findings(comparison),
        table_title="What each rule adds",
        table=compare_charts.effect_rows(comparison),
    )


def _render(scenario: Scenario, scene: Scene, charts: Mapping[str, Chart], **content: Any) -> str:
    import vl_convert

    def asset(*names: str) -> str:
        return "\n".join((storage.ASSETS / name).read_text("utf-8") for name in names)

    shown = _widened(scene.frame)
    template = jinja2.Environment(autoescape=True).from_string(asset("report.html"))
    return template.render(
        title=scenario.name,
        styles=asset("leaflet/leaflet.css", "map.css"),
        scripts=asset("leaflet/leaflet.js", "basemap.js", "map.js"),
        basemap=basemap_json(scene.area, shown),
        scene=scene.packed(streets_in(scene.area, shown)),
        charts={
            title: vl_convert.vegalite_to_svg(chart.to_dict()) for title, chart in charts.items()
        },
        settings=summary.settings_rows(scenario),
        version=__version__,
        **content,
    )


def _widened(box: Box) -> Box:
    """Enough around the route to fill a wide map, without carrying a whole country."""
    margin = max(box.north - box.south, (box.east - box.west) / 2, 0.01)
    return Box(
        max(box.south - margin, -90),
        max(box.west - 3 * margin, -180),
        min(box.north + margin, 90),
        min(box.east + 3 * margin, 180),
    )
