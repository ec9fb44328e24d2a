"""Validation data: the end of a history, set aside to make choices on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lfopt.data.duration import DAY, WEEK, YEAR, Duration
from lfopt.data.task import Task
from lfopt.data.views import Future, History
from lfopt.errors import DataError, LfoptError
from lfopt.evaluation.fitting import HINDSIGHT, Fit, fit_all
from lfopt.evaluation.replay import Replay, Replaying
from lfopt.interfaces.forecaster import Forecaster
from lfopt.jobs.job import current, note, require

_SHARE = 0.25
_MOST_ORIGINS = 400


@dataclass(frozen=True)
class Trial:
    """A forecaster that was fitted before the validation span, and its forecasts for that span."""

    model: Forecaster
    replay: Replay


@dataclass(frozen=True)
class Holdout:
    """A validation span, and the history before it."""

    training: History
    history: History
    """Runs to the end of the validation span."""
    origins: pd.DatetimeIndex
    task: Task
    hindsight: bool = False
    """Whether the user asked for the test span in place of validation data."""

    def cases(self) -> list[tuple[History, Future]]:
        """What a forecast from each origin is shown."""
        windows = self.task._windows(self.history, self.origins)
        return [(self.history._first(w.issued), self.history._future(w)) for w in windows]

    def trials(self, forecasters: Sequence[Forecaster]) -> list[Trial | LfoptError]:
        """Each forecaster's trial or error. All have the same rows. `fit_all` says how they run."""
        models = fit_all(forecasters, self.training, self.task)
        jobs = {
            index: Replaying(model, self.history, self.task, self.origins)
            for index, model in enumerate(models)
            if isinstance(model, Forecaster)
        }
        outcomes = dict(zip(jobs, require(list(jobs.values())), strict=True))
        return [
            model
            if isinstance(model, LfoptError)
            else outcomes[index].error or Trial(model, outcomes[index].value)
            for index, model in enumerate(models)
        ]


def hold_out(
    history: History, task: Task, span: Duration | None = None, *, choosing: bool = True
) -> Holdout:
    """Set aside the last `span` of history.

    The default is a quarter of it, and at most a year or two horizons, whichever is longer.
    Hindsight applies only to a span that is for `choosing`.
    """
    if span is None:
        longest = max(YEAR.steps(history.step), 2 * task.horizon.steps(history.step))
        least = task.stride.steps(history.step) * (2 if task.issue else 1)
        span = history.step * max(least, min(int(_SHARE * len(history)), longest))
    origins = task.past_origins(history, since=span.before(history.end))
    training = history.before(task.issue_times(origins[:1])[0]) if len(origins) else history
    if np.isnan(training._load).all() or np.isnan(history._load[len(training) :]).all():
        raise DataError(
            f"Validating on the last {span} needs load both within that span and before it, but "
            f"the history has {np.isfinite(history._load).sum()} readings of {history.step}, up to "
            f"{history.end}. Give more history, or change the model's `validation`."
        )
    job = current()
    if choosing and isinstance(job, Fit) and job.hindsight:
        note(HINDSIGHT)
        return Holdout(training, job.hindsight.history, job.hindsight.origins, task, hindsight=True)
    return Holdout(training, history, _thin(origins, task), task)


def _thin(origins: pd.DatetimeIndex, task: Task) -> pd.DatetimeIndex:
    """Fewer origins, that still meet every weekday and time of day."""
    skip = math.ceil(len(origins) / _MOST_ORIGINS)
    cycle = WEEK.steps(task.stride) if task.stride.seconds <= DAY.seconds else 1
    while math.gcd(skip, cycle) != 1:
        skip += 1
    return origins[::-skip][::-1]
