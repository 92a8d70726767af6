"""The genetic search's settings: one set for tables of street values, and one for places."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planner.search.core.chromosome import Chromosome
from planner.search.core.region import Region
from planner.search.genetic.annealing import AnnealingParams
from planner.search.genetic.breeding import CrossoverParams
from planner.search.genetic.moves import MoveParams
from planner.search.genetic.shapes import ShapeParams


class Effort(NamedTuple):
    """A longer trip gets more steps of annealing, as far as their cost allows."""

    usual_metres: float = 4_500.0
    most_work: float = 520.0  # the factor on the steps, times the cost of one
    arcs_per_edge: float = 200.0  # of the region, that cost as much as an edge of the route
    factor: tuple[float, float] = (0.35, 2.5)  # the least and the most

    def of(self, region: Region, best: Chromosome) -> float:
        wanted = region.speed * region.budget / self.usual_metres
        affordable = self.most_work / (len(best.route.edges) + region.size / self.arcs_per_edge)
        return float(np.clip(min(wanted, affordable), *self.factor))


class Reheating(NamedTuple):
    """While the best route stays the same, some children search more boldly."""

    patience: int = 1  # generations
    share: float = 0.6  # of the children
    heat: float = 4.0  # this and the next are factors
    far_share: float = 4.0

    def of(self, usual: AnnealingParams) -> AnnealingParams:
        return usual._replace(
            moves=usual.moves._replace(far_share=usual.moves.far_share * self.far_share),
            temperature=usual.temperature * self.heat,
            cooling=usual.cooling / self.heat,
            promising=-np.inf,
        )


class EvolutionParams(NamedTuple):
    """The search narrows as it goes. Each pair is a setting at its start and at its end."""

    annealing: AnnealingParams = AnnealingParams()
    effort: Effort | None = None
    coarse: ShapeParams = ShapeParams()
    crossover: CrossoverParams = CrossoverParams()
    reheating: Reheating = Reheating()
    children: int = 6
    mother_bias: float = 1.75  # above 1, the better survivors are mothers more often
    # A child is given up if it trails the best route by more than this share of its utility.
    promising_gap: tuple[float, float] = (0.13, 0.035)
    crossover_share: float = 0.73
    mutation_share: float = 0.17
    shaping: float = 0.22  # of the search, during which some children are new shapes
    shapes: int = 4  # in each of those generations
    shape_steps: float = 0.5  # of a child's
    temperature: tuple[float, float] = (1.25, 0.21)  # in units of the mean value of a gene
    most_alike: tuple[float, float] = (0.6, 1.0)  # the share of genes that survivors have in common
    most_alike_shapes: tuple[float, float] = (0.77, 1.28)  # likewise, of where they are when
    last_population: int = 4
    spare_time_price: float = 0.42  # of the best route's utility per second
    # With few streets to choose from, wasting just enough time is often the only way to gain.
    wander_share: tuple[float, float] = (0.02, 0.5)  # the least and the most
    wander_arcs: int = 40
    far_region: int = 12_000  # in a region of more arcs, far jumps cost too much to try often
    outlier: float = 5.0  # times the ninth decile of the genes' values


ADDITIVE = EvolutionParams()
# With places and costs, waypoints are fewer and further apart, and estimates are rougher.
PLACES = EvolutionParams(
    AnnealingParams(
        MoveParams(far_share=0.05, far_bias=2.0, near_share=0.52, near_ruin_share=0.4),
        trial_share=0.45,
        most_inserted=2,
        estimate_margin=2.0,
    ),
    effort=Effort(),
    coarse=ShapeParams(
        clusters=40, detour=(1.1, 1.6), dwell=(0.5, 1.7), forced_share=0.9, forced_bias=0.2
    ),
    promising_gap=(0.24, 0.04),
    shape_steps=0.3,
    temperature=(1.7, 0.11),
    last_population=2,
    spare_time_price=0.17,
)
