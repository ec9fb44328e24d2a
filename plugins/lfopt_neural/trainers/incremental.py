"""Trainers that update the weights after every row."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import lfopt
from lfopt_neural.trainers.loop import Positive, Stepper, Steps


@dataclass(frozen=True)
class Cyclic(Stepper):
    """One gradient step a row, in the same order every epoch. Pick it to follow a paper."""

    rate: Positive = 0.01
    """The step, as a multiple of one row's gradient."""

    def order(self, rows: int, rng: np.random.Generator) -> NDArray[np.int64]:
        """The rows of one epoch."""
        return np.arange(rows)

    def steps(self, training: lfopt.Training, rng: np.random.Generator) -> Steps:
        weights = training.start
        while True:
            weights = training.sweep(weights, self.rate, self.order(training.rows, rng))
            yield weights, training.loss(weights)


@dataclass(frozen=True)
class Sequential(Cyclic):
    """One gradient step a row, in time order, so that each epoch ends on the latest load.

    A network's rows are in time order and it has no state, so there this is the same as `c`.
    """


@dataclass(frozen=True)
class Shuffled(Cyclic):
    """Stochastic gradient descent: one step a row, in a new random order every epoch.

    Pick it over `c` and `s`, which drift with the seasons as they pass through them.
    """

    def order(self, rows: int, rng: np.random.Generator) -> NDArray[np.int64]:
        return rng.permutation(rows)
