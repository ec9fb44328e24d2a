"""The scale on which load is modelled."""

from dataclasses import dataclass

import numpy as np

from lfopt.arrays import Array

_NEAR_ZERO = 0.15  # of the mean load


@dataclass(frozen=True)
class Scale:
    """Logarithmic above the `knee` and linear below it, so that any load has a value.

    Without a knee, load stays as it is.
    """

    knee: float | None = None

    @classmethod
    def suiting(cls, load: Array) -> "Scale":
        """Logarithmic for load that keeps well above zero, and otherwise linear throughout."""
        low = float(np.nanquantile(load, 0.01))
        if low > _NEAR_ZERO * np.nanmean(np.abs(load)):
            return cls(low / 2)
        return cls(float(np.nanmax(np.abs(load))) or 1.0)

    def forward(self, load: Array) -> Array:
        if self.knee is None:
            return load
        ratio = load / self.knee
        return np.asarray(np.log(np.maximum(ratio, 1)) + np.minimum(ratio - 1, 0))

    def backward(self, values: Array) -> Array:
        if self.knee is None:
            return values
        with np.errstate(over="ignore"):
            return self.knee * np.asarray(np.exp(np.maximum(values, 0)) + np.minimum(values, 0))
