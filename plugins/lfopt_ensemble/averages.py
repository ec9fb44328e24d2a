"""Combiners that learn nothing."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

import lfopt


@dataclass
class Mean(lfopt.Combiner):
    """Averages the members. Hard to beat when they are alike or validation data is scarce."""

    learns: ClassVar[bool] = False

    weights: tuple[Annotated[float, Field(gt=0)], ...] | None = None
    """A fixed share for each of `members`, scaled to sum to 1 over those that are kept."""

    def fit(self, forecasts: lfopt.Array, actual: lfopt.Array, rng: np.random.Generator) -> None:
        """There is nothing to learn."""

    def combine(self, forecasts: lfopt.Array) -> lfopt.Array:
        return np.asarray(np.average(forecasts, axis=1, weights=self.weights))


@dataclass
class Median(lfopt.Combiner):
    """Takes the middle forecast at each time. Pick it when a member may go astray."""

    learns: ClassVar[bool] = False

    def fit(self, forecasts: lfopt.Array, actual: lfopt.Array, rng: np.random.Generator) -> None:
        """There is nothing to learn."""

    def combine(self, forecasts: lfopt.Array) -> lfopt.Array:
        return np.asarray(np.median(forecasts, axis=1))
