"""The moving average."""

from dataclasses import dataclass

import numpy as np

import lfopt
from lfopt_baselines.clock import cycle, recent


@dataclass
class MovingAverage(lfopt.Forecaster):
    """The mean of the latest load. It knows no season and no trend: a floor for other models."""

    window: lfopt.Duration | None = None
    """How far back it averages; by default a week for steps of a day or less, else a year."""
    recursive: bool = False
    """Whether the window moves on over its own forecasts, or one mean serves the whole horizon."""

    steps: int = lfopt.learned()

    def fit(self, history: lfopt.History, task: lfopt.Task, rng: np.random.Generator) -> None:
        window = self.window or cycle(history.step)
        self.steps = window.steps(history.step)
        known = len(recent(history, self.steps))
        if known < self.steps:
            raise lfopt.DataError(
                f"moving-average needs {window} of history, and has {known} steps of "
                f"{history.step}. Give more history or a shorter `window`."
            )

    def predict(self, history: lfopt.History, future: lfopt.Future) -> lfopt.Array:
        seen = recent(history, self.steps)
        if not self.recursive:
            return np.full(len(future), seen.mean())
        path = np.concatenate([seen, np.empty(future.leads[-1])])
        for now in range(len(seen), len(path)):
            path[now] = path[now - len(seen) : now].mean()
        return path[-len(future) :]
