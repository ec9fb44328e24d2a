"""From past errors to quantiles."""

import numpy as np

import lfopt
from lfopt_conformal import scale
from lfopt_conformal.errors import Errors, Integers

_HALF_LIFE = 120  # origins
_FEW = 10  # separate horizons


def offsets(
    errors: Errors, levels: lfopt.Array, forecast: lfopt.Array, leads: Integers, delay: int
) -> lfopt.Array:
    """What to add to `forecast` for each of the ascending `levels`: one row a level."""
    relative = (errors.actual - errors.forecast) / scale.by_load(errors, errors.forecast)
    if not relative.any():
        return np.zeros((len(levels), len(forecast)))
    by_lead = scale.by_lead(errors.leads, np.abs(relative), int(leads.max()))
    scores = relative / by_lead[errors.leads]
    recent = scale.by_recent_errors(errors, np.abs(scores), delay)
    origins = errors.distinct_origins
    number = origins.searchsorted(errors.origins)
    weights = 0.5 ** ((len(origins) - number) / _HALF_LIFE)
    horizons = len(np.unique(errors.times)) / len(leads)
    spread = _quantiles(scores / recent[number], weights, levels, len(origins), horizons)
    return np.outer(spread, recent[-1] * by_lead[leads] * scale.by_load(errors, forecast))


def _quantiles(
    scores: lfopt.Array, weights: lfopt.Array, levels: lfopt.Array, origins: int, horizons: float
) -> lfopt.Array:
    mirrored = 1 / (1 + (horizons / _FEW) ** 2)
    scores, weights = np.append(scores, -scores), np.append(weights, mirrored * weights)
    widened = (0.5 + (levels - 0.5) * (origins + 1) / origins).clip(0, 1)
    spread = np.quantile(scores, widened, weights=weights, method="inverted_cdf")
    return np.asarray(
        spread.clip(np.where(levels >= 0.75, 0, -np.inf), np.where(levels <= 0.25, 0, np.inf))
    )
