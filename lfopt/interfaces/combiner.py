"""Combiners: how an ensemble turns its members' forecasts into one."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np
import pandas as pd

from lfopt.arrays import Array
from lfopt.registry.component import Component


class Combiner(Component):
    """Learns from members' out-of-sample forecasts. Rows are times, and columns are members."""

    kind: ClassVar[str] = "combiner"

    @abstractmethod
    def fit(self, forecasts: Array, actual: Array, rng: np.random.Generator) -> None:
        """Learn from finite `forecasts` (n x k) and `actual` (n), oldest first."""

    @abstractmethod
    def combine(self, forecasts: Array) -> Array:
        """One forecast for each row of `forecasts` (m x k)."""

    def explain(self) -> dict[str, pd.DataFrame]:
        """Named tables that show what was learned."""
        return {}
