"""Training by any optimizer."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
import pandas as pd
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

    resumes: ClassVar[bool] = False  # it would spend its whole budget again
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "paper": {
            "optimizer": {"use": "pso", "preset": "hasan"},
            "after": {"use": "lm", "preset": "paper"},
            "start": "shrunk",
            "score": "validation",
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
    score: Literal["training", "validation"] = "training"
    """The rows whose error the search lowers; under `hindsight`, validation is the test span."""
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
        objective: Callable[[lfopt.Array], lfopt.Array] = training.losses
        if self.score == "validation" and training.validation:
            objective = partial(np.apply_along_axis, training.validation, 1)
        found = lfopt.minimize(
            objective, lower, upper, self.optimizer, self.budget, rng, start=starts
        )
        if not (kept := training.offer(found.x)) and self.accept == "always":
            training.keep(found.x)
            kept = True
        training.stop("budget")
        training.tables["convergence"] = found.convergence()
        training.tables["refinement"] = pd.DataFrame(
            {
                "weights": ["before", "after"],
                "loss": [training.loss(centre), training.loss(found.x)],
                "validation_error": [
                    training.validation(weights) if training.validation else np.nan
                    for weights in (centre, found.x)
                ],
                "kept": [not kept, kept],
            }
        )
