"""Ensemble selection."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

import lfopt
from lfopt import compose
from lfopt_ensemble.linear import Linear


@dataclass
class Greedy(Linear):
    """Builds an average by adding, again and again, the member that helps it most; a member may
    be added twice. It suits large pools and any loss. Caruana's selection with replacement."""

    rounds: Annotated[int, Field(ge=1)] = 50
    """How many additions to try; the best average along the way is kept."""
    loss: compose.Loss = "squared"
    """The validation error to minimise."""

    def fit(self, forecasts: lfopt.Array, actual: lfopt.Array, rng: np.random.Generator) -> None:
        total = np.zeros(len(actual))
        picks, errors = [], []
        for size in range(1, self.rounds + 1):
            candidates = compose.loss(self.loss, (total + forecasts.T) / size, actual)
            picks.append(candidates.argmin())
            errors.append(candidates.min())
            total += forecasts[:, picks[-1]]
        best = picks[: np.argmin(errors) + 1]
        self.weights = np.bincount(best, minlength=forecasts.shape[1]) / len(best)
