"""Evolutionary programming: mutation and a stochastic tournament, with no crossover."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

import lfopt


@dataclass(frozen=True)
class EvolutionaryProgramming(lfopt.Optimizer):
    """Each parent has one mutated child, and a tournament decides who lives on.

    Fogel's method. The preset "paper" follows Subbaraj and Rajasekaran, "Evolutionary Techniques
    Based Combined Artificial Neural Networks for Peak Load Forecasting".
    """

    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "paper": {"population": 30, "mutation": "cost-ratio", "step": 0.2},
    }

    population: Annotated[int, Field(ge=2)] | None = None
    """The number of parents; by default from 5 to 50, growing with the budget."""
    mutation: Literal["adaptive", "cost-ratio"] = "adaptive"
    """Whether steps adapt in size and direction, or are `step` x own cost / best cost."""
    step: Annotated[float, Field(gt=0, le=1)] = 0.2
    """The first standard deviation of a mutation, as a share of each variable's range."""
    opponents: Annotated[int, Field(ge=1)] = 10
    """How many others each parent and child meets in the tournament."""

    def search(self, problem: lfopt.Problem, rng: np.random.Generator) -> None:
        count = self.population or min(max(math.isqrt(problem.budget) * 2 // 3, 5), 50)
        span = problem.upper - problem.lower
        parents = problem.sample(count, rng)
        costs = problem.evaluate(parents)
        steps = np.full((count, 1), self.step)
        while problem.running:
            if self.mutation == "cost-ratio":
                child_steps = self.step * _cost_ratio(costs)[:, None]
                moves = child_steps * span * rng.normal(size=parents.shape)
            else:
                child_steps = np.minimum(steps * rng.lognormal(0, T[0], steps.shape), self.step)
                moves = child_steps * span * rng.normal(size=parents.shape)
                correlated = rng.random(count) < T[1]
                spread = (parents - parents.mean(axis=0)) / math.sqrt(count)
                mix = rng.normal(size=(correlated.sum(), count))
                moves[correlated] = T[2] * rng.lognormal(0, T[3], (len(mix), 1)) * mix @ spread
                child_steps[correlated] = steps[correlated]
            children = problem.clip(parents + moves)
            costs = np.concatenate([problem.evaluate(children), costs])
            winners = self._tournament(costs, rng)[:count]
            parents, costs = np.vstack([children, parents])[winners], costs[winners]
            steps = np.vstack([child_steps, steps])[winners]

    def _tournament(self, costs: lfopt.Array, rng: np.random.Generator) -> Any:
        """Everyone, in order of wins against random opponents. The best always comes first."""
        rivals = rng.choice(costs, (len(costs), self.opponents))
        wins = (costs[:, None] <= rivals).sum(axis=1)
        return np.lexsort((costs, -wins))


T = [0.5, 0.7, 0.6, 0.5]


def _cost_ratio(costs: lfopt.Array) -> lfopt.Array:
    """Own cost / best cost, in a form that also holds at zero and below."""
    best = costs.min()
    with np.errstate(all="ignore"):
        ratio = 1 + (costs - best) / abs(best)
    return np.asarray(np.nan_to_num(ratio, nan=1).clip(max=1e6))
