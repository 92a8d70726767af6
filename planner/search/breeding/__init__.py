"""The plain GA: selection, crossover of gene sequences, mutation by the rules, and repair."""

from planner.search.breeding.operators import BreedingParams
from planner.search.breeding.population import Population

__all__ = ["BreedingParams", "Population"]
