"""Rule combinations over several seeds at equal effort, and what can be concluded from them."""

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
from planner.model.problem import Route
from planner.scenario import Scenario
from planner.studies.runner import Run, Study, check_run_count

Rules = tuple[str, ...]
STAGES = ("encoder", "genetic")
CONFIDENCE = 0.95


def all_combinations(rules: Sequence[str] = tuple(RULES)) -> list[Rules]:
    return [combo for size in range(1, len(rules) + 1) for combo in combinations(rules, size)]


def start_comparison(
    scenario: Scenario,
    combos: Sequence[Rules],
    seeds: int,
    workers: int | None = None,
    **effort: Any,
) -> Study:
    """Seeds count up from the scenario's. Every combination has one before any has two."""
    check_run_count(len(combos) * seeds)
    runs = [
        scenario.changed(rules=rules, seed=scenario.settings.seed + offset, **effort)
        for offset in range(seeds)
        for rules in combos
    ]
    return Study(
        scenario, [scenario.changed(solver="insertion", rules=tuple(RULES)), *runs], workers
    )


def route_at(run: Run, stage: str) -> Route:
    return run.encoder_route if stage == "encoder" else run.route


class Effect(NamedTuple):
    """A mean difference in utility over seeds, and its confidence interval's half-width."""

    mean: float
    margin: float  # infinite with one seed

    @classmethod
    def of(cls, differences: Sequence[float]) -> Effect:
        from scipy.special import stdtrit

        if (count := len(differences)) < 2:
            return cls(fmean(differences or [0.0]), math.inf)
        quantile = float(stdtrit(count - 1, (1 + CONFIDENCE) / 2))
        return cls(fmean(differences), quantile * stdev(differences) / math.sqrt(count))

    @property
    def is_noise(self) -> bool:
        return abs(self.mean) <= self.margin + 1e-9


class Standing(NamedTuple):
    rules: Rules
    mean: float
    lowest: float
    highest: float
    behind_best: Effect
    best_run: Run


@dataclass(frozen=True, eq=False)
class Comparison:
    base: Scenario
    runs: list[Run]
    insertion: Run | None

    @classmethod
    def of(cls, study: Study) -> Comparison:
        runs = study.runs()
        has_baseline = bool(runs) and runs[0].scenario.settings.solver == "insertion"
        return cls(study.base, runs[has_baseline:], runs[0] if has_baseline else None)

    @cached_property
    def _by_rules(self) -> dict[Rules, dict[int, Run]]:
        table: dict[Rules, dict[int, Run]] = defaultdict(dict)
        for run in self.runs:
            table[run.scenario.settings.rules][run.scenario.settings.seed] = run
        return dict(table)

    def _utilities(self, stage: str) -> dict[Rules, dict[int, float]]:
        return {
            rules: {seed: route_at(run, stage).utility for seed, run in runs.items()}
            for rules, runs in self._by_rules.items()
        }

    def baselines(self) -> dict[str, Route]:
        found = {"fastest": self.runs[0].fastest} if self.runs else {}
        return found | ({"insertion": self.insertion.route} if self.insertion else {})

    def ranking(self, stage: str) -> list[Standing]:
        """Best first."""
        table = self._utilities(stage)
        order = sorted(table, key=lambda rules: -round(fmean(table[rules].values()), 9))
        standings = []
        for rules in order:
            mine, best = table[rules], table[order[0]]
            behind = Effect.of([best[seed] - mine[seed] for seed in mine if seed in best])
            spread = fmean(mine.values()), min(mine.values()), max(mine.values())
            best_run = self._by_rules[rules][max(mine, key=mine.__getitem__)]
            standings.append(Standing(rules, *spread, behind, best_run))
        return standings

    def rule_effects(self, stage: str) -> dict[str, Effect]:
        """What adding each rule is worth, averaged over the combinations that lack it."""
        table, effects = self._utilities(stage), {}
        for rule in RULES:
            gains = defaultdict(list)
            for rules, by_seed in table.items():
                without = table.get(tuple(other for other in rules if other != rule), {})
                for seed in by_seed.keys() & without.keys() if rule in rules else ():
                    gains[seed].append(by_seed[seed] - without[seed])
            if gains:
                effects[rule] = Effect.of([fmean(gain) for gain in gains.values()])
        return effects

    def to_dict(self) -> dict[str, Any]:
        """What `byway compare --json` prints."""
        runs = [
            {
                "rules": list(run.scenario.settings.rules),
                "seed": run.scenario.settings.seed,
                "encoder_utility": run.encoder_route.utility,
                "utility": run.route.utility,
                "travel_seconds": run.route.travel_seconds,
            }
            for run in self.runs
        ]
        baselines = {
            name: {"utility": route.utility, "travel_seconds": route.travel_seconds}
            for name, route in self.baselines().items()
        }
        return {"runs": runs, **baselines}
