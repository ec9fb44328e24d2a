"""The two ways to tell how far a similar day is off. Each has one case for each chosen day."""

import numpy as np

import lfopt
from lfopt_fuzzy.days import Days, Indices

LOOK_BACK = 7  # days
_HALF_LIFE = 2 / 24  # of a day


def paired(
    days: Days, targets: Indices, chosen: Indices, floor: float, mildest: float
) -> lfopt.Deviations:
    """The load leading up to each target against that leading up to each of its similar days,
    and the target's own weather against theirs."""
    own, other = targets.repeat(chosen.shape[1]), chosen.ravel()
    unread = np.isnan(days.readings[own]).all(axis=1, keepdims=True)
    back = np.arange(LOOK_BACK) + unread  # a day that has begun leads up to its own rest
    readings = np.vstack([days.readings, np.full(days.readings.shape[1], np.nan)])
    recent, earlier = (readings[(day[:, None] - back).clip(-1)] for day in (own, other))
    # The last hours that both days have say most about the level that follows.
    width = readings.shape[1]
    weights = ~np.isnan(recent - earlier) * 2 ** (np.arange(width) / width / _HALF_LIFE)
    total = weights.sum(axis=-1)
    recent, earlier = (
        np.nansum(weights * load, axis=-1) / np.where(total > 0, total, np.nan)
        for load in (recent, earlier)
    )
    return lfopt.Deviations(
        load=(recent - earlier) / np.maximum(np.abs(earlier), floor),
        temperature=_difference(np.abs(days.temperature - mildest), own, other),
        humidity=_difference(days.humidity, own, other),
        scale=np.maximum(np.abs(days.curves[other].mean(axis=1)), floor),
    )


def ranked(days: Days, last: int, similar: Indices, floor: float) -> lfopt.Deviations:
    """The `last` whole day against its own `similar` days: equations 5 to 7 of Jain and Jain."""
    own, means = np.full_like(similar, last), days.curves.mean(axis=1)
    scale = np.maximum(np.abs(means[similar]), floor)
    return lfopt.Deviations(
        load=((means[own] - means[similar]) / scale)[:, None],
        temperature=_difference(days.temperature, own, similar),
        humidity=_difference(days.humidity, own, similar),
        scale=scale,
    )


def _difference(weather: lfopt.Array, own: Indices, other: Indices) -> lfopt.Array | None:
    return None if np.isnan(weather).all() else np.nan_to_num(weather[own] - weather[other])
