"""A fitted model: what `lfopt fit` saves."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd

from lfopt.data.series import LoadData
from lfopt.data.task import Task
from lfopt.errors import ConfigError, DataError, LfoptError, listing
from lfopt.jobs.job import Job, Outcome, attempt
from lfopt.operation.fitted import Fitted
from lfopt.operation.request import LOG, Request
from lfopt.operation.situation import Situation
from lfopt.reader.read import Source
from lfopt.storage import archive

Series = Mapping[str, LoadData | LfoptError]


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Forecasts from newer data without training again. `lfopt.fit` and `open_model` make one."""

    _fitted: dict[str, Fitted]
    _reader: dict[str, Any]  # the reader's options at the fit, which newer exports will need too
    failures: dict[str, str]
    """Of several series, those that could not be fitted, and why."""

    def forecast(self, data: Source, **options: Any) -> pd.DataFrame:
        """`lfopt.forecast` with this model."""
        return self._forecast(*self._read(data, options))

    def explain(self, data: Source, **options: Any) -> dict[str, pd.DataFrame]:
        """Tables on that forecast, such as the members' `weights` and the inputs' `importance`."""
        return self._explain(*self._read(data, options))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as one file of JSON and arrays."""
        archive.save(Path(path), self, holds="model")

    def __repr__(self) -> str:
        parts = (f"{name}: {each.forecaster.label()}" for name, each in self._fitted.items())
        return f"Model({listing(parts)})"

    def _read(self, data: Source, options: dict[str, Any]) -> tuple[Series, Request]:
        request = Request.of(options)
        if request.forecaster:
            raise ConfigError("A fitted model cannot be another. Leave out `use` and `config`.")
        return request.read(data, self._reader), request

    def _forecast(self, series: Series, request: Request) -> pd.DataFrame:
        frames, failures = self._each(series, request, Fitted.forecast)
        frame = _stacked(frames) if len(series) > 1 else next(iter(frames.values()))
        frame.attrs["failures"] = failures
        return frame

    def _explain(self, series: Series, request: Request) -> dict[str, pd.DataFrame]:
        found, _ = self._each(series, request, Fitted.explain, quiet=True)
        if len(series) == 1:
            return dict(*found.values())
        names = dict.fromkeys(name for tables in found.values() for name in tables)
        return {n: _stacked({s: t[n] for s, t in found.items() if n in t}) for n in names}

    def _panels(
        self, series: Series, frame: pd.DataFrame
    ) -> list[tuple[LoadData, Task, pd.DataFrame]]:
        """What a picture of a forecast shows of each series."""
        parts = (
            dict(list(frame.groupby("series"))) if len(series) > 1 else dict.fromkeys(series, frame)
        )
        return [
            (data, (self._fitted.get(name) or next(iter(self._fitted.values()))).task, parts[name])
            for name, data in series.items()
            if name in parts and isinstance(data, LoadData)
        ]

    def _each(
        self,
        series: Series,
        request: Request,
        work: Callable[[Fitted, Situation], Any],
        quiet: bool = False,
    ) -> tuple[dict[str, Any], dict[str, str]]:
        def one(name: str) -> Any:
            data = series[name]
            if isinstance(data, LfoptError):
                raise data
            fitted = self._of(name, alone=len(series) == 1)
            return work(fitted, fitted.situate(data, request))

        outcomes = {name: attempt(_Call(one, name)) for name in series}
        return settle({n: o for n, o in outcomes.items() if isinstance(o, Outcome)}, quiet)

    def _of(self, name: str, alone: bool) -> Fitted:
        if name in self._fitted:
            return self._fitted[name]
        if alone and len(self._fitted) == 1 and not self.failures:
            LOG.warning("The model was fitted on %r, and is used on %r.", *self._fitted, name)
            return next(iter(self._fitted.values()))
        known = f"The model knows {listing(self._fitted)}. Fit one for this series."
        raise DataError(self.failures.get(name, known))


def open_model(path: str | os.PathLike[str]) -> Model:
    """A model that `Model.save` or `lfopt fit` wrote. Opening it runs no code from the file."""
    return archive.load(Path(path), Model, holds="model")


def settle(
    outcomes: Mapping[str, Outcome], quiet: bool = False
) -> tuple[dict[str, Any], dict[str, str]]:
    """By series, the values and the failures, with notes logged. If all failed, it raises."""
    for name, outcome in outcomes.items():
        problem = [f"Failed. {outcome.error}"] if outcome.error and len(outcomes) > 1 else []
        for text in [] if quiet else [*outcome.notes, *problem]:
            common = all(text in other.notes for other in outcomes.values())
            if not common or name == next(iter(outcomes)):
                LOG.warning("%s%s", "" if common else f"{name}: ", text)
    values = {name: outcome.value for name, outcome in outcomes.items() if not outcome.error}
    if not values:
        next(iter(outcomes.values())).unwrap()
    return values, {name: str(outcome.error) for name, outcome in outcomes.items() if outcome.error}


@dataclass(frozen=True)
class _Call(Job):
    """Work for one series, as a job so that its notes and its error are its own."""

    returns: ClassVar[type] = object

    work: Callable[[str], Any]
    series: str

    @property
    def key(self) -> str:
        return self.series

    def run(self) -> Any:
        return self.work(self.series)


def _stacked(frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(frames, names=["series"]).reset_index(level=0).reset_index(drop=True)
