"""The scale on which load is modelled."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lfopt.arrays import Array

_NEAR_ZERO = 0.15  # of the mean load


@dataclass(frozen=True)
class Scale:
    """Logarithmic above the `knee` and linear below it, so that any load has a value.

    Without a knee, load stays as it is.
    """

    knee: float | None = None
    levels: tuple[float, float] = (-math.inf, math.inf)
    """The least and greatest mean load of a cycle in training."""

    @classmethod
    def suiting(cls, load: Array, cycle: int) -> "Scale":
        """Logarithmic for load that keeps well above zero, and otherwise linear throughout."""
        low = float(np.nanquantile(load, 0.01))
        clear = low > _NEAR_ZERO * np.nanmean(np.abs(load))
        knee = low / 2 if clear else float(np.nanmax(np.abs(load))) or 1.0
        levels = pd.Series(load).rolling(cycle, min_periods=1).mean()
        return cls(knee, (float(levels.min()), float(levels.max())))

    def forward(self, load: Array) -> Array:
        if self.knee is None:
            return load
        ratio = load / self.knee
        return np.asarray(np.log(np.maximum(ratio, 1)) + np.minimum(ratio - 1, 0))

    def backward(self, values: Array) -> Array:
        if self.knee is None:
            return values
        with np.errstate(over="ignore"):
            return np.asarray(self.knee * (np.exp(np.maximum(values, 0)) + np.minimum(values, 0)))
