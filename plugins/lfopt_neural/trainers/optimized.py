"""Training by any optimizer."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

import lfopt
from lfopt_neural.trainers.loop import Positive

_STARTS = 100  # more than any usual population
_REACH_FROM_SCRATCH, _REACH_AFTER = 1.0, 0.05


@dataclass(frozen=True)
class Optimized(lfopt.Trainer):
    """Lets any optimizer search the weights, from scratch or after another trainer.

    Pick it to compare optimizers on a hard problem of hundreds of variables; `lm` forecasts better.
    The preset "paper" follows Hasan et al., "An Efficient Hybrid Model to Load Forecasting".
    """

    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "paper": {
            "optimizer": {"use": "pso", "preset": "hasan"},
            "after": "lm",
            "start": "shrunk",
            "accept": "always",
        }
    }

    optimizer: lfopt.Optimizer = lfopt.Optimizer.default("pso")
    """What searches the weights."""
    budget: Annotated[int, Field(ge=1)] = 10_000
    """How many weight vectors it may evaluate."""
    after: lfopt.Trainer | None = None
    """The trainer whose result is refined; by default the search begins from random weights."""
    radius: Positive | None = None
    """How far each weight may move; by default 1 from scratch and 0.05 after a trainer."""
    start: Literal["around", "shrunk"] = "around"
    """The first points: the weights and others around them, or only copies shrunk at random."""
    accept: Literal["better", "always"] = "better"
    """Keep the search's result only if validation (or without any, the loss) agrees, or always."""

    @property
    def usual_epochs(self) -> int:  # type: ignore[override]
        return self.after.usual_epochs if self.after else super().usual_epochs

    def train(self, training: lfopt.Training, rng: np.random.Generator) -> None:
        centre = training.run(self.after, rng) if self.after else training.start
        radius = self.radius or (_REACH_AFTER if self.after else _REACH_FROM_SCRATCH)
        lower, upper, starts = centre - radius, centre + radius, centre
        if self.start == "shrunk":
            starts = centre * rng.uniform(size=(_STARTS, len(centre)))
            lower, upper = np.minimum(lower, -radius), np.maximum(upper, radius)
        found = lfopt.minimize(
            training.losses, lower, upper, self.optimizer, self.budget, rng, start=starts
        )
        training.tables["convergence"] = found.convergence()
        if self.accept == "always":
            training.keep(found.x)
        else:
            training.offer(found.x)
        training.stop("budget")
