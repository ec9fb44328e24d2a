"""Combiners: how an ensemble turns its members' forecasts into one."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np
import pandas as pd

from lfopt.arrays import Array
from lfopt.data.duration import Duration
from lfopt.data.task import Task
from lfopt.registry.component import Component


class Combiner(Component):
    """Learns from members' out-of-sample forecasts. Rows are times, and columns are members."""

    kind: ClassVar[str] = "combiner"
    learns: ClassVar[bool] = True
    """False if `combine` works without `fit`, which spares the ensemble a validation span."""

    @abstractmethod
    def fit(self, forecasts: Array, actual: Array, rng: np.random.Generator) -> None:
        """Learn from finite `forecasts` (n x k) and `actual` (n), oldest first."""

    @abstractmethod
    def combine(self, forecasts: Array) -> Array:
        """One forecast for each row of `forecasts` (m x k)."""

    def memory(self, task: Task) -> Duration | None:
        """To adapt as actuals arrive, return a span: before each forecast, a fresh copy is fitted
        on the latest out-of-sample forecasts of that span."""
        return None

    def explain(self) -> dict[str, pd.DataFrame]:
        """Named tables that show what was learned."""
        return {}
