"""The self-adaptive evolution strategy."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

import lfopt
from lfopt_pymoo.driver import UnitBox

T = [0.3, 0.85, 1.0, 100]


@dataclass(frozen=True)
class EvolutionStrategy(lfopt.Optimizer):
    """Points carry their own step sizes, which evolve with them.

    Schwefel's (mu, lambda) strategy with Runarsson and Yao's differential variation, on pymoo.
    """

    population: Annotated[int, Field(ge=4)] | None = None
    """Offspring a generation; by default from 6 to 100, growing with the budget."""

    def search(self, problem: lfopt.Problem, rng: np.random.Generator) -> None:
        from pymoo.algorithms.soo.nonconvex.es import ES

        count = self.population or min(max(math.isqrt(problem.budget), 6), T[3])
        box = UnitBox(problem, rng)
        points, costs = box.sample(count)
        box.run(ES(count, max(2, int(count * T[0])), gamma=T[1], phi=T[2], sampling=points), costs)
