"""Weights that follow the members' recent errors."""

from dataclasses import dataclass

import numpy as np

import lfopt
from lfopt_ensemble.least_squares import convex_weights
from lfopt_ensemble.linear import Linear

_ORIGINS = 120
_HALF_LIVES = 4  # in a window, so that rows count for little by the time they leave it
_SHRINKAGE = 0.05


@dataclass
class Online(Linear):
    """Moves the weights as actuals arrive: `convex`, solved before each forecast on the latest
    out-of-sample errors, with newer ones counting more. Pick it when the best member changes
    with the season, or when a model runs for long without a refit."""

    window: lfopt.Duration | None = None
    """How far back errors count; by default 120 origins, which is 120 days for a day ahead."""

    def memory(self, task: lfopt.Task) -> lfopt.Duration:
        return self.window or task.stride * _ORIGINS

    def fit(self, forecasts: lfopt.Array, actual: lfopt.Array, rng: np.random.Generator) -> None:
        recency = 0.5 ** np.linspace(_HALF_LIVES, 0, len(actual))
        errors = (forecasts - actual[:, None]) * np.sqrt(recency)[:, None]
        # A little of each error is taken to be the member's alone, which steadies the weights.
        own = np.diag(np.sqrt(_SHRINKAGE) * np.linalg.norm(errors, axis=0))
        self.weights = convex_weights(np.vstack([errors, own]))
