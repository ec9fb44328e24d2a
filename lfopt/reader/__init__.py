"""Reading load from files and frames."""

from typing import Any

import pandas as pd

from lfopt.data.duration import Duration
from lfopt.data.samples import sample_path
from lfopt.data.series import LoadData
from lfopt.errors import DataError

Source = Any


def read(source: Source, **options: Any) -> LoadData:
    """A tidy table: `time`, `load`, then the inputs."""
    if isinstance(source, LoadData):
        return source
    frame = source.copy() if isinstance(source, pd.DataFrame) else pd.read_csv(source)
    if "time" in frame:
        frame = frame.set_index(pd.to_datetime(frame.pop("time")))
    frame.index = pd.DatetimeIndex(frame.index).as_unit("us")
    gap = frame.index.to_series().diff().mode()[0]
    step = Duration(1, "month") if gap.days >= 28 else Duration.parse(gap)
    frame = frame.reindex(step.range(frame.index[0], step.after(frame.index[-1]))).astype(float)
    load = frame.pop("load")
    events = [name for name in frame if frame[name].dropna().isin([0, 1]).all()]
    suspects = pd.DataFrame({"reason": [], "needs": frame.index[:0]}, index=frame.index[:0])
    return LoadData("load", step, load, frame.drop(columns=events), frame[events], suspects)


def read_all(source: Source, **options: Any) -> dict[str, LoadData | DataError]:
    """Every series in a source."""
    return {"load": read(source, **options)}


def sample(name: str = "gefcom2012") -> pd.DataFrame:
    """A built-in sample as a tidy frame: "gefcom2012" or "us-monthly-generation"."""
    return pd.read_csv(sample_path(name), parse_dates=["time"])
