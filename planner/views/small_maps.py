"""A small card for each rule combination: its route, its diversity and its progress, as SVG."""

from __future__ import annotations

import base64
from collections.abc import Callable
from html import escape

import numpy as np
import shapely

from planner.model.area import Area, Kind
from planner.model.arrays import Array
from planner.profiles.ways import ROADS, THROUGH_ROADS
from planner.studies.compare import Comparison, Standing, route_at
from planner.views import style
from planner.views.findings import amount

WIDTH, HEIGHT, CHART_HEIGHT = 240, 190, 44
MARGIN = 1.15
MOST_STREETS = 2_500
PAINT = {Kind.SEA: "#a9d0e6", Kind.PARK: "#c4e0b5", Kind.WOOD: "#aed29f", Kind.WATER: "#a9d0e6"}


def cards_html(comparison: Comparison, stage: str) -> str:
    """All the maps have the same bounds, and all the charts the same scale."""
    area, ranking = comparison.base.area, comparison.ranking(stage)
    routes = [area.box.to_metres(route_at(one.best_run, stage).points(area)) for one in ranking]
    everything = np.concatenate(
        [*routes, area.box.to_metres(ranking[0].best_run.scenario.waypoints[0].snap.lonlat[None])]
    )
    centre = (everything.min(axis=0) + everything.max(axis=0)) / 2
    scale = 1 / (MARGIN * (np.ptp(everything, axis=0).clip(min=100) / (WIDTH, HEIGHT)).max())

    def pixels(xy: Array) -> Array:
        return (xy - centre) * (scale, -scale) + (WIDTH / 2, HEIGHT / 2)

    reach = np.array([WIDTH, HEIGHT]) / 2 / scale
    ground = _ground(area, shapely.box(*(centre - reach), *(centre + reach)), pixels, scale)
    histories = [_mean_history(comparison, one) for one in ranking]
    scores = np.concatenate([[], *histories])
    cards = []
    for rank, (standing, route, history) in enumerate(
        zip(ranking, routes, histories, strict=True), 1
    ):
        line = (
            f'<path d="{_path(pixels(route))}" fill="none" stroke="{style.ROUTE}" '
            'stroke-width="2.2" stroke-linejoin="round"/>'
        )
        dots = "".join(
            f'<span style="color:{style.ORIGINS[rule].colour}">●</span>' for rule in standing.rules
        )
        title = escape(style.rules_title(standing.rules))
        facts = f"{amount(comparison, standing.mean)} · diversity {standing.diversity:.0%}"
        if comparison.has_trips:
            facts += f" · wins {standing.wins}"
        cards.append(
            f'<div class="byway-card"><b>{rank}. {dots} {title}</b><span>{facts}</span>'
            f"{_image(line, HEIGHT, f'The route of {title}', 'byway-small-map')}"
            f"{_image(_progress(history, scores), CHART_HEIGHT, 'Best by generation', '')}</div>"
        )
    background = (
        "<style>.byway-small-map "
        f"{{ background: url({_uri(ground, HEIGHT)}) 0 0 / cover; }}</style>"
    )
    return f'<div class="byway-cards">{background}{"".join(cards)}</div>'


def _mean_history(comparison: Comparison, standing: Standing) -> Array:
    entries = comparison.by_rules[standing.rules]
    length = min(len(run.outcome.history) for _, run in entries)
    return np.mean(
        [
            [comparison.measure(trip, score) for score in run.outcome.history[:length]]
            for trip, run in entries
        ],
        axis=0,
    )


def _progress(history: Array, every_score: Array) -> str:
    if len(history) < 2:
        return ""
    low, span = every_score.min(), np.ptp(every_score) or 1
    x, y = (
        np.linspace(34, WIDTH - 34, len(history)),
        CHART_HEIGHT - 15 - (history - low) / span * (CHART_HEIGHT - 20),
    )
    text = f'font-family="sans-serif" font-size="11" fill="{style.MUTED}"'
    return (
        f'<path d="{_path(np.column_stack([x, y]))}" fill="none" '
        f'stroke="{style.ACCENT}" stroke-width="2"/>'
        f'<text x="30" y="{y[0] + 4:.0f}" text-anchor="end" {text}>{history[0]:,.0f}</text>'
        f'<text x="{WIDTH - 30}" y="{y[-1] + 5:.0f}" {text}>{history[-1]:,.0f}</text>'
        f'<text x="{WIDTH / 2}" y="{CHART_HEIGHT - 2}" text-anchor="middle" '
        f"{text}>generation 0 to {len(history) - 1}</text>"
    )


def _ground(
    area: Area, frame: shapely.Polygon, pixels: Callable[[Array], Array], scale: float
) -> str:
    def drawn(lines: Array) -> str:
        return "".join(
            _path(pixels(shapely.get_coordinates(line)))
            for line in shapely.simplify(lines, 1 / scale)
        )

    parts = [f'<rect width="{WIDTH}" height="{HEIGHT}" fill="#e7e3da"/>']
    for kind, colour in PAINT.items():
        shapes = shapely.get_parts(
            shapely.clip_by_rect(area.flat_shapes[area.of_kind(kind)], *frame.bounds)
        )
        rings = shapely.get_rings(shapes[shapely.area(shapes) * scale**2 > 4])
        parts.append(f'<path d="{drawn(rings)}" fill="{colour}" fill-rule="evenodd"/>')
    streets = area.line_index.query(frame)
    roads = streets[area.of_class(*ROADS - {"service"})[streets]]
    streets = roads if len(roads) else streets
    streets = streets[
        np.argsort(~area.of_class(*THROUGH_ROADS)[streets], kind="stable")[:MOST_STREETS]
    ]
    return "".join(
        [
            *parts,
            f'<path d="{drawn(area.lines[streets])}" fill="none" '
            'stroke="#fff" stroke-width="1.2"/>',
        ]
    )


def _path(points: Array) -> str:
    return "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in points.tolist()) if len(points) else ""


def _uri(content: str, height: int) -> str:
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}">{content}</svg>'
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"


def _image(content: str, height: int, description: str, css_class: str) -> str:
    return f'<img class="{css_class}" alt="{description}" src="{_uri(content, height)}">'
