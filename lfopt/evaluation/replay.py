"""Forecasts of a fitted model, now or as they would have been at earlier origins."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lfopt.arrays import Array, Indices, read_only
from lfopt.data.memo import MEMO
from lfopt.data.task import Task
from lfopt.data.views import Future, History, Window
from lfopt.errors import ModelError
from lfopt.interfaces.forecaster import Forecaster
from lfopt.jobs.identity import digest, stamp_of
from lfopt.jobs.job import Job
from lfopt.registry.component import name_of


@dataclass(frozen=True)
class Replay:
    """Forecasts from a run of origins: one row for each origin and time, oldest origin first."""

    origins: pd.DatetimeIndex
    times: pd.DatetimeIndex
    leads: Indices
    forecast: Array
    actual: Array
    """NaN for gaps and suspect readings."""


def predict(model: Forecaster, history: History, future: Future) -> Array:
    """A fitted model's forecast, checked, and remembered for `replay`. It is read-only."""
    key = stamp_of(model).token, future.key
    return MEMO.get(key, lambda: checked(model.predict(history, future), model, future))


def replay(model: Forecaster, history: History, task: Task, origins: pd.DatetimeIndex) -> Replay:
    """What a fitted model forecasts from earlier origins, seeing only what was known at each.

    Each forecast is computed once, so `predict` may look back over the same origins every time.
    They are out of sample only from the end of the history that the model was fitted on.
    """
    windows = task._windows(history, origins)
    token = stamp_of(model).token

    def compute(window: Window) -> Array:
        future = MEMO.get((history._source, window), partial(history._future, window))
        return checked(model.predict(history._first(window.issued), future), model, future)

    forecasts = [MEMO.get((token, (history._source, w)), partial(compute, w)) for w in windows]
    return assemble(history, windows, forecasts)


def look_back(
    models: Sequence[Forecaster], history: History, task: Task, origins: pd.DatetimeIndex
) -> list[Replay]:
    """Each model's replay from as many of the latest origins as all can serve, which may be none.

    It is for adapting to recent errors: a newer file may begin too late for the oldest origins.
    """
    while True:
        try:
            return [replay(model, history, task, origins) for model in models]
        except Exception:  # a fault of the model's own shows in the forecast that is asked for
            if origins.empty:
                raise
            origins = origins[(len(origins) + 1) // 2 :]


def assemble(history: History, windows: list[Window], forecasts: list[Array]) -> Replay:
    """The rows of the forecasts for these windows."""
    issued, start, stop, _ = np.array(windows, dtype=np.int64).reshape(-1, 4).T
    lengths = stop - start
    positions = np.arange(lengths.sum()) + np.repeat(start - lengths.cumsum() + lengths, lengths)
    return Replay(
        origins=history._edges[np.repeat(start, lengths)],
        times=history._edges[positions],
        leads=positions - np.repeat(issued, lengths) + 1,
        forecast=np.concatenate([np.empty(0), *forecasts]),
        actual=history._load[positions],
    )


def checked(values: ArrayLike, model: Forecaster, future: Future) -> Array:
    """A model's output as an array, if it has one finite value for each time."""
    forecast = np.array(values, dtype=float)
    if forecast.shape != (len(future),):
        raise ModelError(
            f"{name_of(type(model))} returned shape {forecast.shape} for {len(future)} times. "
            "Return one value for each of future.times."
        )
    if not np.isfinite(forecast).all():
        raise ModelError(
            f"{name_of(type(model))} forecast a value that is not finite from {future.origin}. "
            "history.load has gaps: take inputs from history.filled."
        )
    return read_only(forecast)


@dataclass(frozen=True, eq=False)
class Replaying(Job):
    """`replay` as a job."""

    returns: ClassVar[type] = Replay

    model: Forecaster
    history: History
    task: Task
    origins: pd.DatetimeIndex

    @cached_property
    def key(self) -> str:
        data = self.history._source, len(self.history), self.origins.asi8
        return digest("replay", stamp_of(self.model).key, data, self.task)

    def run(self) -> Replay:
        return replay(self.model, self.history, self.task, self.origins)
