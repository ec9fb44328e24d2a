"""What the searches share: scoring candidates, and forecasting with the winner."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

import lfopt
from lfopt import compose


class Judge:
    """Scores candidates on validation data, each once."""

    def __init__(self, holdout: compose.Holdout, loss: compose.Loss) -> None:
        self._holdout, self._loss = holdout, loss
        self._errors: dict[str, float] = {}
        self.failures: dict[str, lfopt.LfoptError] = {}
        """By the candidate's label."""

    def errors(self, candidates: Sequence[lfopt.Forecaster | lfopt.LfoptError]) -> lfopt.Array:
        """Each candidate's error, or inf if it failed. New ones are tried side by side."""
        named = [(key_of(candidate), candidate) for candidate in candidates]
        new = {name: candidate for name, candidate in named if name not in self._errors}
        models = {name: each for name, each in new.items() if isinstance(each, lfopt.Forecaster)}
        trials = dict(zip(models, self._holdout.trials(list(models.values())), strict=True))
        for name, outcome in (new | trials).items():
            if isinstance(outcome, compose.Trial):
                rows = outcome.replay
                self._errors[name] = float(compose.loss(self._loss, rows.forecast, rows.actual))
            elif isinstance(outcome, lfopt.LfoptError):
                self._errors[name], self.failures[name] = np.inf, outcome
        return np.array([self._errors[name] for name, _ in named])

    def report(self) -> None:
        """Tell the user of failed candidates; if there are no others, that is an error."""
        if not self.failures:
            return
        first = next(iter(self.failures.values()))
        failed, tried = len(self.failures), len(self._errors)
        if failed == tried:
            kind = lfopt.DataError if isinstance(first, lfopt.DataError) else lfopt.ModelError
            raise kind(f"Every candidate failed on the validation data. The first: {first}")
        lfopt.note(f"{failed} of {tried} candidates failed. The first: {first}")


def key_of(candidate: lfopt.Forecaster | lfopt.LfoptError) -> str:
    """What tells one candidate from another."""
    return repr(candidate.spec() if isinstance(candidate, lfopt.Forecaster) else candidate)


@dataclass(kw_only=True)
class Chooser(lfopt.Forecaster):
    """Forecasts with the candidate that did best on validation data, fitted on all history."""

    validation: lfopt.Duration | None = None
    """The last span of history, which scores the candidates; by default at most a quarter."""
    loss: compose.Loss = "percentage"
    """The validation error to minimise."""

    model: lfopt.Forecaster = lfopt.learned()
    tables: dict[str, pd.DataFrame] = lfopt.learned()

    def refit(self, history: lfopt.History, task: lfopt.Task, rng: np.random.Generator) -> None:
        """Keep the choice, and let the winner catch up."""
        self.model = compose.fit(self.model, history, task, warm=True)

    def predict(self, history: lfopt.History, future: lfopt.Future) -> lfopt.Array:
        return compose.predict(self.model, history, future)

    def explain(self, history: lfopt.History, future: lfopt.Future) -> dict[str, pd.DataFrame]:
        return self.model.explain(history, future) | self.tables

    def _judge(self, history: lfopt.History, task: lfopt.Task) -> Judge:
        holdout = compose.hold_out(history, task, self.validation)
        if holdout.hindsight:  # nothing need be set aside, so judge the very fits that are scored
            holdout = replace(holdout, training=history)
        return Judge(holdout, self.loss)
