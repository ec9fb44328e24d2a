"""The losses that models choose and tune by."""

from typing import Literal

import numpy as np

from lfopt.arrays import Array

Loss = Literal["squared", "absolute", "percentage", "maximum"]


def loss(name: Loss, forecasts: Array, actual: Array) -> Array:
    """The error of each row of `forecasts` (... x n), over the times that have an `actual` (n).

    These are the mean squared error, the mean absolute error, MAPE and the largest absolute error.
    Where load reaches zero or below, "percentage" is WAPE.
    """
    known = ~np.isnan(actual)
    if not known.all():
        forecasts, actual = forecasts[..., known], actual[known]
    errors = np.abs(forecasts - actual)
    if name == "squared":
        errors = errors**2
    elif name == "percentage":
        errors = 100 * errors / (actual if (actual > 0).all() else np.abs(actual).mean() or 1.0)
    return np.asarray(errors.max(axis=-1) if name == "maximum" else errors.mean(axis=-1))
