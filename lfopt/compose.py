"""For forecasters that are made of other forecasters, or that choose on validation data."""

from lfopt.evaluation.fitting import fit, fit_all
from lfopt.evaluation.holdout import Holdout, Trial, hold_out
from lfopt.evaluation.loss import Loss, loss
from lfopt.evaluation.replay import Replay, look_back, predict, replay

__all__ = [
    "Holdout",
    "Loss",
    "Replay",
    "Trial",
    "fit",
    "fit_all",
    "hold_out",
    "look_back",
    "loss",
    "predict",
    "replay",
]
