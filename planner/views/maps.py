"""The maps of a plan, of a chromosome and of several routes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from planner.model.errors import BywayError
from planner.model.geo import Box
from planner.model.problem import Route
from planner.model.times import format_clock, format_duration
from planner.scenario import Plan, Scenario
from planner.search.core.chromosome import Chromosome, origin_names
from planner.views import style
from planner.views.scene import Scene

MOST_SIGHTS = 12
SURROUNDINGS_DEGREES = 0.008


def trip_scene(scenario: Scenario, routes: Sequence[Route], view: str) -> Scene:
    """An empty scene that shows the routes, or while there are none, the trip's surroundings."""
    area = scenario.area
    points = [area.path_points(route.edges) for route in routes if len(route.edges)]
    if points:
        return Scene(area, Box.around(np.concatenate(points)), view)
    try:
        ends = area.nodes["lonlat"][[snap.node for snap in scenario.ends]]
    except BywayError:
        return Scene(area, area.box, view, provisional=True)
    around = np.concatenate([ends - SURROUNDINGS_DEGREES, ends + SURROUNDINGS_DEGREES])
    return Scene(
        area,
        Box.around(around.clip(area.points.min(axis=0), area.points.max(axis=0))),
        view,
        provisional=True,
    )


def draw_plan(scene: Scene, plan: Plan, route: Route, label: str = "Best route") -> None:
    scene.fastest(plan.result.fastest)
    scene.best_route(route, f"{label}, {format_duration(route.travel_seconds)}")
    _mark_sights(scene, plan.scenario, route)


def plan_scene(plan: Plan, route: Route) -> Scene:
    scene = trip_scene(plan.scenario, [route, plan.result.fastest], "report")
    draw_plan(scene, plan, route, "Best route" if route is plan.route else "This route")
    scene.trip_ends(plan.scenario)
    scene.shade(plan.scenario, plan.scenario.query.depart_seconds)
    return scene


def _mark_sights(scene: Scene, scenario: Scenario, route: Route) -> None:
    _, layer = scenario.mix.layers().get("sights", (0, None))
    if layer is None:
        return
    earning = np.flatnonzero(route.earned)
    row, step, worth = layer.along(
        route.streets(scene.area)[earning],
        scenario.query.depart_seconds + route.enter_seconds[earning],
    )
    for index in np.argsort(-worth, kind="stable")[:MOST_SIGHTS]:
        if worth[index] > worth.max() / 4:
            points = scene.area.edge_points(route.edges[earning[step[index]]])
            middle = points[[(len(points) - 1) // 2, len(points) // 2]].mean(axis=0)
            scene.marker(middle, "★", style.SIGHT, layer.reasons[row[index]], small=True)
            scene.key("Sight on the way", style.SIGHT, "star")


def draw_chromosome(scene: Scene, scenario: Scenario, chromosome: Chromosome, genes: int) -> None:
    """The path as far as a number of genes, coloured by origin, and the rest faintly."""
    area, route, steps = scene.area, chromosome.route, chromosome.steps[:genes]
    is_whole = genes == len(chromosome.steps)
    if not is_whole:
        scene.route(
            route,
            style.MUTED,
            "Still to come",
            weight=2,
            dash="2 6",
            arrows=False,
            casing=False,
            name="rest",
        )
    done = route.edges if is_whole else route.edges[: steps[-1] + 1 if genes else 0]
    scene.line(
        [area.path_points(done)],
        style.ROUTE,
        "Path between genes",
        weight=3,
        casing=True,
        arrows=True,
        name="route",
    )
    first = [origin_names(origin)[0] for origin in chromosome.origins[:genes]]
    for name, origin in style.ORIGINS.items():
        edges = [
            edge for edge, found in zip(route.edges[steps], first, strict=True) if found == name
        ]
        scene.line(
            map(area.edge_points, edges), origin.colour, origin.title, weight=7, name="genes"
        )
    # The map hides a number that would cover another, so the latest comes first.
    for index in (*range(genes)[-1:], *range(genes - 1)):
        step, names = steps[index], origin_names(chromosome.origins[index])
        label = (
            f"Gene {index + 1}: {area.street_name(area.edges['street'][route.edges[step]])}, "
            f"{format_clock(scenario.query.depart_seconds + route.enter_seconds[step])}, "
            f"{style.format_points(route.earned[step])} points ({style.rules_title(names)})"
        )
        colour = style.ORIGINS[names[0]].colour
        scene.marker(
            area.edge_points(route.edges[step])[-1],
            str(index + 1),
            colour,
            label,
            small=True,
            yields=True,
        )


def routes_scene(
    scenario: Scenario, routes: Mapping[str, Route], fastest: Route, view: str
) -> Scene:
    """Each route is thinner than the one under it, so that shared streets show them all."""
    scene = trip_scene(scenario, [*routes.values(), fastest], view)
    scene.fastest(fastest)
    colours = (style.ROUTE, *style.OTHER_ROUTES)
    for index, ((label, route), colour) in enumerate(zip(routes.items(), colours, strict=False)):
        weight = 4 if len(routes) == 1 else 3 * (len(routes) - index) - 0.5
        scene.route(route, colour, label, weight=weight, casing=not index, arrows=len(routes) == 1)
    scene.trip_ends(scenario)
    return scene
