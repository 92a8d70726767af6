"""Rule combinations at equal effort, over seeds or trips, and what can be concluded from them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from statistics import fmean, stdev
from typing import Any, NamedTuple

from planner.model.choices import RULES
from planner.model.query import Settings
from planner.model.route import Route
from planner.scenario import Scenario
from planner.studies.runner import Run, Study, check_run_count
from planner.studies.trips import draw_trips

Rules = tuple[str, ...]
STAGES = ("encoder", "genetic")
BASELINES = ("insertion", "memetic")
CONFIDENCE = 0.95
TIE = 1e-9


def all_combinations(rules: Sequence[str] = tuple(RULES)) -> list[Rules]:
    return [combo for size in range(1, len(rules) + 1) for combo in combinations(rules, size)]


class ComparisonStudy(Study):
    """Seeds count up from the scenario's. Every combination has one before any has two."""

    def __init__(
        self,
        scenario: Scenario,
        combos: Sequence[Rules],
        seeds: int,
        *,
        trips: int | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        **effort: Any,
    ) -> None:
        check_run_count(len(combos) * seeds * (trips or 1))
        first = scenario.settings.seed
        # The memetic algorithm has no local search, so it gets a plan's full generations.
        baselines = [
            {"solver": solver, "generations": Settings.generations} for solver in BASELINES
        ]
        rivals = [{"rules": rules, "seed": first + n} for n in range(seeds) for rules in combos]
        drawn = draw_trips(scenario, trips) if trips is not None else [{}]
        self.per_trip, self.has_trips = len(baselines) + len(rivals), trips is not None
        runs = [{**trip, **effort, **run} for trip in drawn for run in (*baselines, *rivals)]
        super().__init__(scenario, runs, workers, scheduler)

    def comparison(self) -> Comparison:
        position = {id(scenario): index for index, scenario in enumerate(self.scenarios)}
        rivals, baselines = list[Entry](), list[Entry]()
        for run in self.runs():
            trip, place = divmod(position[id(run.scenario)], self.per_trip)
            (baselines if place < len(BASELINES) else rivals).append(Entry(trip + 1, run))
        return Comparison(self.base, rivals, baselines, self.has_trips)


class Entry(NamedTuple):
    trip: int  # counted from 1
    run: Run


def route_at(run: Run, stage: str) -> Route:
    return run.outcome.encoder_route if stage == "encoder" else run.route


class Effect(NamedTuple):
    """A mean over seeds or trips, and its confidence interval's half-width."""

    mean: float
    margin: float  # infinite with one of them

    @classmethod
    def of(cls, samples: Sequence[float]) -> Effect:
        from scipy.special import stdtrit

        if (count := len(samples)) < 2:
            return cls(fmean(samples or [0.0]), math.inf)
        quantile = float(stdtrit(count - 1, (1 + CONFIDENCE) / 2))
        return cls(fmean(samples), quantile * stdev(samples) / math.sqrt(count))

    @property
    def is_noise(self) -> bool:
        return abs(self.mean) <= self.margin + TIE


class Standing(NamedTuple):
    rules: Rules
    mean: float
    lowest: float  # with the next: the range over seeds, or the interval over trips
    highest: float
    behind_best: Effect
    wins: int  # seeds or trips in which no other combination did better
    diversity: float
    best_run: Run  # of the first trip


@dataclass(frozen=True, eq=False)
class Comparison:
    """With one trip the measure is the score, paired by seed. With drawn trips it is the per cent
    of the best score that any run had on each, paired by trip."""

    base: Scenario
    entries: list[Entry]
    baseline_entries: list[Entry]
    has_trips: bool = False

    @cached_property
    def _best_of_trip(self) -> dict[int, float]:
        best: dict[int, float] = defaultdict(float)
        for trip, run in (*self.entries, *self.baseline_entries):
            best[trip] = max(best[trip], run.route.score)
        return best

    def measure(self, trip: int, score: float) -> float:
        if not self.has_trips:
            return score
        return 100 * max(score, 0) / best if (best := self._best_of_trip[trip]) else 100.0

    @cached_property
    def by_rules(self) -> dict[Rules, list[Entry]]:
        table = defaultdict(list)
        for entry in self.entries:
            table[entry.run.scenario.settings.rules].append(entry)
        return dict(table)

    def _samples(self, stage: str) -> dict[Rules, dict[int, float]]:
        """For each combination, its measure by seed or by trip."""
        samples = {}
        for rules, entries in self.by_rules.items():
            found = defaultdict(list)
            for trip, run in entries:
                pairing = trip if self.has_trips else run.scenario.settings.seed
                found[pairing].append(self.measure(trip, route_at(run, stage).score))
            samples[rules] = {pairing: fmean(measures) for pairing, measures in found.items()}
        return samples

    def baseline_routes(self) -> dict[str, list[tuple[int, Route]]]:
        found = {"fastest": list({trip: run.outcome.fastest for trip, run in self.entries}.items())}
        for trip, run in self.baseline_entries:
            found.setdefault(run.scenario.settings.solver, []).append((trip, run.route))
        return {name: routes for name, routes in found.items() if routes}

    def baselines(self) -> dict[str, float]:
        return {
            name: fmean(self.measure(trip, route.score) for trip, route in routes)
            for name, routes in self.baseline_routes().items()
        }

    def ranking(self, stage: str) -> list[Standing]:
        """Best first."""
        table, standings = self._samples(stage), []
        order = sorted(table, key=lambda rules: -round(fmean(table[rules].values()), 9))
        for rules in order:
            mine, leader, entries = table[rules], table[order[0]], self.by_rules[rules]
            mean, margin = Effect.of(list(mine.values()))
            spread = min(mine.values()), max(mine.values())
            if self.has_trips and math.isfinite(margin):
                spread = max(mean - margin, 0), min(mean + margin, 100)
            firsts = [run for trip, run in entries if trip == entries[0].trip]
            standings.append(
                Standing(
                    rules,
                    mean,
                    *spread,
                    behind_best=Effect.of(
                        [leader[key] - mine[key] for key in mine if key in leader]
                    ),
                    wins=sum(
                        all(
                            mine[key] >= other.get(key, -math.inf) - TIE for other in table.values()
                        )
                        for key in mine
                    ),
                    diversity=fmean(run.outcome.diversity for _, run in entries),
                    best_run=max(firsts, key=lambda run: route_at(run, stage).merit),
                )
            )
        return standings

    def rule_effects(self, stage: str) -> dict[str, Effect]:
        """What adding each rule is worth, averaged over the combinations that lack it."""
        table, effects = self._samples(stage), {}
        for rule in RULES:
            gains = defaultdict(list)
            for rules, samples in table.items():
                without = table.get(tuple(other for other in rules if other != rule), {})
                for key in samples.keys() & without.keys() if rule in rules else ():
                    gains[key].append(samples[key] - without[key])
            if gains:
                effects[rule] = Effect.of([fmean(gain) for gain in gains.values()])
        return effects

    def run_rows(self) -> list[dict[str, Any]]:
        return [
            {
                **({"trip": trip} if self.has_trips else {}),
                "rules": list(run.scenario.settings.rules),
                "seed": run.scenario.settings.seed,
                "encoder_utility": run.outcome.encoder_route.utility,
                "utility": run.route.utility,
                "travel_seconds": run.route.travel_seconds,
                "encoder_cost": run.outcome.encoder_route.cost,
                "cost": run.route.cost,
                "diversity": run.outcome.diversity,
            }
            for trip, run in self.entries
        ]

    def to_dict(self) -> dict[str, Any]:
        """What `byway compare --json` prints. With drawn trips, the baselines are means."""
        found: dict[str, Any] = {"runs": self.run_rows()}
        for name, routes in self.baseline_routes().items():
            totals = ("utility", "cost", "travel_seconds")
            found[name] = {
                total: fmean(getattr(route, total) for _, route in routes) for total in totals
            }
        if self.has_trips:
            queries = {trip: run.scenario.query for trip, run in self.entries}
            found["trips"] = [
                {"trip": trip, "from": query.start, "to": query.destination}
                for trip, query in queries.items()
            ]
            found["ranking"] = {
                stage: [_summary(one) for one in self.ranking(stage)] for stage in STAGES
            }
        return found


def _summary(standing: Standing) -> dict[str, Any]:
    return {
        "rules": list(standing.rules),
        "percent": standing.mean,
        "interval": [standing.lowest, standing.highest],
        "wins": standing.wins,
        "within_noise": standing.behind_best.is_noise,
    }
