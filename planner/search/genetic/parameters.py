"""The genetic search's settings: one set for tables of street values, and one for places."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planner.search.core.chromosome import Chromosome
from planner.search.core.region import Region
from planner.search.genetic.annealing import AnnealingParams
from planner.search.genetic.beam.hops import HopParams
from planner.search.genetic.beam.tours import BeamTourParams
from planner.search.genetic.breeding import CrossoverParams
from planner.search.genetic.merging import MergeParams
from planner.search.genetic.moves import MoveParams
from planner.search.genetic.recreate import Prices
from planner.search.genetic.selection import circle_cost

OVERLAP_POWER = 0.7  # of the legs' overlap, by which the effort is divided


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


def between(ends: tuple[float, float], progress: float) -> float:
    return ends[0] + (ends[1] - ends[0]) * progress


class EvolutionParams(NamedTuple):
    """The search narrows as it goes. Each pair is a setting at its start and at its end."""

    annealing: AnnealingParams = AnnealingParams()
    effort: Effort | None = None
    beam: BeamTourParams = BeamTourParams()
    crossover: CrossoverParams = CrossoverParams()
    merge: MergeParams = MergeParams()
    reheating: Reheating = Reheating()
    children: int = 4  # that are bred in each generation
    merges: int = 1
    last_merges: int = 2  # after the last generation
    recent: int = 12  # children that are merged with the survivors
    mother_bias: float = 1.75  # above 1, the better survivors are mothers more often
    # A child is given up if it trails the best route by more than this share of its utility.
    promising_gap: tuple[float, float] = (0.13, 0.035)
    crossover_share: float = 0.73
    mutation_share: float = 0.17
    beaming: float = 0.4  # of the search, during which some children come from beam search
    beam_tours: int = 2  # in each of those generations
    beam_heat: float = 0.3  # this and the next are factors on a child's annealing
    beam_steps: float = 1.0
    temperature: tuple[float, float] = (1.0, 0.21)  # in units of the mean value of a gene
    most_alike: tuple[float, float] = (0.6, 1.0)  # the share of genes that survivors have in common
    most_alike_shapes: tuple[float, float] = (0.77, 1.28)  # likewise, of where they are when
    last_population: int = 4
    spare_time_price: float = 0.42  # of the best route's utility per second
    # With few streets to choose from, wasting just enough time is often the only way to gain.
    wander_share: tuple[float, float] = (0.02, 0.5)  # the least and the most
    wander_arcs: int = 40
    far_region: int = 12_000  # in a region of more arcs, far jumps cost too much to try often
    outlier: float = 5.0  # times the ninth decile of the genes' values

    def annealing_at(self, progress: float, region: Region, best: Chromosome) -> AnnealingParams:
        """In the units of the best route so far."""
        earned = np.diff(np.cumsum(best.route.earned)[best.arc_steps], prepend=0)
        # One street worth a fortune must not set the scale for choices among the others.
        ordinary = (
            earned.clip(max=self.outlier * np.quantile(earned, 0.9)).sum() if len(earned) else 0
        )
        utility = float(ordinary or region.peak.max())
        rate, (hot, cold) = utility / region.budget, self.temperature
        is_timed = region.values_vary or region.speeds_vary or region.has_closures
        moves = self.annealing.moves._replace(
            far_share=self.annealing.moves.far_share * min(1.0, self.far_region / region.size) ** 2,
            wander_share=float(np.clip(self.wander_arcs / region.size, *self.wander_share))
            * is_timed,
        )
        effort = self.effort.of(region, best) if self.effort else 1.0
        gap = between(self.promising_gap, progress)
        return self.annealing._replace(
            moves=moves,
            promising=float(best.route.score - gap * best.route.utility),
            steps=round(effort * self.annealing.steps),
            temperature=utility / max(1, len(earned)) * hot * (cold / hot) ** progress,
            prices=Prices(self.spare_time_price * rate, rate),
            circle_cost=circle_cost(region, best.route.utility),
        )


ADDITIVE = EvolutionParams(
    merge=MergeParams(leeway=4, margin=0.03, corridor_turns=(2, 4), time_price=(0.2, 0.8))
)
# With places and costs, waypoints are fewer and further apart, and estimates are rougher.
PLACES = EvolutionParams(
    AnnealingParams(
        MoveParams(far_share=0.02, far_bias=2.0, near_share=0.52, near_ruin_share=0.4),
        steps=100,
        trial_share=0.45,
        most_inserted=2,
        estimate_margin=2.0,
    ),
    effort=Effort(),
    beam=BeamTourParams(
        HopParams(penalty_scales=(1.0, 0.4, 0.05)),
        guide_slots=48,
        guide_width=400,
        slots=(50, 80),
        width=200,
        nearest=(0, 1),
        overlap=(0.6, 2.2),
        lean=(0.0, 0.15),
        time_price=0.5,
    ),
    merge=MergeParams(slots=200, corridor_turns=(3, 9), corridor_area=900),
    reheating=Reheating(share=0.3),
    children=2,
    merges=2,
    recent=14,
    promising_gap=(0.15, 0.03),
    beam_heat=1.0,
    beam_steps=0.8,
    most_alike=(0.7, 1.0),
    temperature=(0.8, 0.13),
    last_population=2,
    mother_bias=2.2,
    spare_time_price=0.17,
)


def params_for(region: Region) -> EvolutionParams:
    """Stops settle much of a route's shape, and overlapping legs take longer to prepare."""
    params, share = ADDITIVE if region.is_additive else PLACES, region.overlap**-OVERLAP_POWER
    return params._replace(
        annealing=params.annealing._replace(steps=round(share * params.annealing.steps)),
        beam=params.beam._replace(width=round(share * params.beam.width)),
        merge=params.merge._replace(corridor_area=round(share * params.merge.corridor_area)),
        beaming=share * params.beaming,
    )
