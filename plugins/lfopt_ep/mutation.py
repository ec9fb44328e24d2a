"""Gaussian mutations, as shares of each variable's range."""

import math

import numpy as np
from numpy.typing import NDArray

import lfopt

_MEMORY = 100
_SUCCESS_RATE = 0.15
_UNCORRELATED = 0.15  # the least share of steps that may leave the remembered directions


class CostRatioMutation:
    """The published rule: the deviation is `step` x own cost / best cost, and never shrinks."""

    def __init__(self, step: float, size: int, rng: np.random.Generator) -> None:
        self._step, self._size, self._rng = step, size, rng

    def draw(self, costs: lfopt.Array) -> lfopt.Array:
        with np.errstate(all="ignore"):  # in this form the ratio also holds at zero and below
            ratio = 1 + (costs - costs.min()) / abs(costs.min())
        deviation = self._step * np.nan_to_num(ratio, nan=1).clip(max=1e6)
        return np.asarray(deviation[:, None] * self._rng.normal(size=(len(costs), self._size)))

    def learn(self, steps: lfopt.Array, succeeded: NDArray[np.bool_]) -> None:
        """The rule has no memory."""


class AdaptiveMutation:
    """Steps are random blends of the last successful ones, so they line up with a valley."""

    def __init__(self, step: float, size: int, rng: np.random.Generator) -> None:
        self._step, self._rng = step, rng
        self._memory: lfopt.Array = step * rng.normal(size=(_MEMORY, size))

    def draw(self, costs: lfopt.Array) -> lfopt.Array:
        rng, count, size = self._rng, len(costs), self._memory.shape[1]
        correlated = rng.normal(size=(count, _MEMORY)) @ self._memory / math.sqrt(_MEMORY)
        independent = rng.normal(size=(count, size)) * np.sqrt((self._memory**2).mean(axis=0))
        # The more variables there are, the less a short memory knows of their correlations.
        alone = rng.random((count, 1)) < max(_UNCORRELATED, 1 - _MEMORY / size / 10)
        return np.where(alone, independent, correlated) * rng.lognormal(0.1, 0.4, (count, 1))

    def learn(self, steps: lfopt.Array, succeeded: NDArray[np.bool_]) -> None:
        """Remember the successes. Many lengthen the steps, up to the first; few shorten them."""
        memory = np.vstack([steps[succeeded], self._memory])[:_MEMORY]
        growth = math.exp((succeeded.mean() - _SUCCESS_RATE) / 2)
        length = math.sqrt((memory**2).mean())
        self._memory = memory * (growth if growth * length <= self._step else self._step / length)
