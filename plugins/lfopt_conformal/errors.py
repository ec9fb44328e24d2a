"""A forecaster's out-of-sample errors."""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

import lfopt
from lfopt import compose

Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Errors:
    """One row for each forecast that has met its actual, oldest origin first."""

    origins: Integers
    """In seconds since 1970, as are `times`."""
    times: Integers
    leads: Integers
    forecast: lfopt.Array
    actual: lfopt.Array

    @classmethod
    def of(cls, replay: compose.Replay) -> Self:
        """The rows of a replay that have an actual."""
        origins, times = (
            index.values.astype("datetime64[s]").astype(np.int64)
            for index in (replay.origins, replay.times)
        )
        known = ~np.isnan(replay.actual)
        columns: list[Any] = [origins, times, replay.leads, replay.forecast, replay.actual]
        return cls(*(column[known] for column in columns))

    def followed_by(self, later: Self, most: int) -> Self:
        """These rows and then the later ones, from the last `most` origins."""
        columns = [np.append(getattr(self, f.name), getattr(later, f.name)) for f in fields(self)]
        first = _starts(columns[0])[-most:][0]
        return type(self)(*(column[first:] for column in columns))

    @property
    def distinct_origins(self) -> Integers:
        """Each origin once."""
        return self.origins[_starts(self.origins)]


def _starts(origins: Integers) -> Integers:
    return np.flatnonzero(np.diff(origins, prepend=origins[:1] - 1))
