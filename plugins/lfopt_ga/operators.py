"""DEAP's operators, drawing from a generator of their own."""

import random
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np

import lfopt


class Fitness(NamedTuple):
    """What DEAP maximises. Its `creator` would define such a class globally."""

    values: tuple[float]


class Entrant(NamedTuple):
    """A row of the population, as DEAP's selections see it."""

    row: int
    fitness: Fitness


def entrants(fitness: lfopt.Array) -> list[Entrant]:
    return [Entrant(row, Fitness((value,))) for row, value in enumerate(fitness.tolist())]


class Operators:
    """DEAP's functions read the global `random`. These copies read a private one."""

    def __init__(self, rng: np.random.Generator) -> None:
        from deap.tools import crossover, selection

        source = random.Random(int(rng.integers(2**63)))
        selections, crossovers = _rebound(selection, source), _rebound(crossover, source)
        self.roulette = selections["selRoulette"]
        self.tournament = selections["selTournament"]
        self.one_point = crossovers["cxOnePoint"]
        self.blend = crossovers["cxBlend"]


def _rebound(module: Any, source: random.Random) -> dict[str, Any]:
    """A module's functions, which call each other, in a namespace where `random` is `source`."""
    names = {**vars(module), "random": source}
    for name in module.__all__:
        function = names[name]
        names[name] = FunctionType(function.__code__, names, name, function.__defaults__)
    return names
