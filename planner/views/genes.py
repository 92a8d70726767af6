"""What to call a gene, and the figures by which the rules chose it."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from planner.model.arrays import Array
from planner.model.choices import RULES
from planner.model.wording import format_distance, format_points
from planner.scenario import Scenario
from planner.search.core.chromosome import Chromosome
from planner.search.two_td.rules import AT_RANDOM, NEAREST, PRIORITIES


def gene_name(scenario: Scenario, edges: Array) -> str:
    """The sight or park that it is mostly worth going to for, or else its street."""
    area, mix, streets = scenario.area, scenario.mix, scenario.area.edges["street"][edges]
    _, rows = mix.places.index.rows_of(streets)
    covers = mix.places.covers[rows]
    is_sight = covers["is_point"] & (len(edges) == 1)
    share = np.where(covers["is_point"], is_sight, covers["share"])
    worth = (
        mix.places.value_at(
            covers, scenario.query.depart_seconds + scenario.query.budget_seconds / 2
        )
        * share
    )
    titles: Counter[str] = Counter()
    for row, points in zip(rows.tolist(), worth.tolist(), strict=True):
        layer, cover = mix.locate(row)
        feature = layer.rows["feature"][cover["place"]]
        own_name = layer.title(cover["place"]) if cover["is_point"] else ""
        titles[(feature >= 0 and area.feature_text(feature, "name")) or own_name] += points
    if titles and not mix.own_values.highest[streets].any():
        name, points = titles.most_common(1)[0]
        if name and points:
            return name
    lengths: Counter[str] = Counter()
    for street in streets.tolist():
        lengths[area.name_beside(street)] += area.streets["metres"][street]
    named = [name for name, _ in lengths.most_common() if name]
    return named[0] if named and len(edges) > 1 else area.street_name(int(streets[0]))


def gene_steps(chromosome: Chromosome, gene: int) -> range:
    last = int(chromosome.steps[gene])
    return range(last + 1 - int(chromosome.lengths[gene]), last + 1)


def name_in(scenario: Scenario, chromosome: Chromosome, gene: int) -> str:
    return gene_name(scenario, chromosome.route.edges[gene_steps(chromosome, gene)])


def rule_figure(rule: str, ranks: Array) -> str:
    """`ranks` are a branch's figures, by which the lowest wins."""
    rank, priority = float(ranks[list(RULES).index(rule)]), PRIORITIES[rule]
    if priority.order == NEAREST:
        return f"{format_distance(math.sqrt(rank))} away"
    return (
        "chance" if priority.order == AT_RANDOM else f"{priority.label} {format_points(abs(rank))}"
    )
