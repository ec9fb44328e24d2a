"""Exponential smoothing, with its form chosen automatically."""

import itertools
import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd

import lfopt
from lfopt_baselines.clock import DAY, cycle, on_clock, ticks
from lfopt_baselines.smoothing import Form, Smoother, Trend, estimate

_FEWEST_STEPS = 10
_USUAL_STEPS = 730
_USUAL_SEASONS = 8
_LONGEST_WEEK = 168  # in steps; estimation takes time as the square of the season


@dataclass
class ExponentialSmoothing(lfopt.Forecaster):
    """Follows the level, trend and season of load. Hard to beat on monthly data; ignores weather.

    Hyndman's ETS family, estimated by statsmodels. Of the forms allowed, the least AICc wins.
    """

    trend: Literal["auto", Trend] = "auto"
    """The kind of trend; "auto" tries all three, but only "none" for steps under a day."""
    multiplicative: bool = False
    """Whether the season may also multiply the level, which fits closer but has forecast worse."""
    season: lfopt.Duration | None = None
    """By default a day for steps under an hour, a week for steps up to a day, else a year."""
    window: lfopt.Duration | None = None
    """How much recent history it learns from; by default 730 steps or 8 seasons, if longer."""

    first: Smoother = lfopt.learned()
    last: Smoother = lfopt.learned()
    """The states at the end of the window, as `first` holds those at its start."""
    memory: int = lfopt.learned()
    """The most steps that a forecast reads."""
    forms: pd.DataFrame = lfopt.learned()

    def fit(self, history: lfopt.History, task: lfopt.Task, rng: np.random.Generator) -> None:
        step = history.step
        usual = DAY if cycle(step).steps(step) > _LONGEST_WEEK else cycle(step)
        season = (self.season or usual).steps(step)
        steps = (
            self.window.steps(step) if self.window else max(_USUAL_STEPS, _USUAL_SEASONS * season)
        )
        tick, load = on_clock(history, steps)
        if len(load) < _FEWEST_STEPS:
            raise lfopt.DataError(
                f"ets needs {_FEWEST_STEPS} steps of {step} and has {len(load)}. Give more "
                "history, or a longer `window`."
            )
        if len(load) < 2 * season + _FEWEST_STEPS:
            lfopt.note(f"With {len(load)} steps of history, ets cannot learn a season of {season}.")
            season = 1
        forms = self._forms(step, seasonal=season > 1, positive=bool((load > 0).all()))
        fits = {str(form): estimate(form, tick, load, season) for form in forms}
        aicc = {name: math.inf if math.isnan(score) else score for name, (score, _) in fits.items()}
        ranked = sorted(aicc, key=aicc.__getitem__)
        _, self.first = fits[ranked[0]]
        self.last, self.memory = self.first.after(load), 2 * steps
        self.forms = pd.DataFrame({"form": ranked, "aicc": [aicc[name] for name in ranked]})

    def predict(self, history: lfopt.History, future: lfopt.Future) -> lfopt.Array:
        tick, load = on_clock(history, self.memory)
        if 0 <= (skipped := self.first.tick - tick) < len(load):
            smoother, load = self.first, load[skipped:]
        else:  # the window's start is long past, or this history lacks it
            smoother = self.last.restarted(tick, load)
        return smoother.after(load).forecast(ticks(future.times, future.step))

    def explain(self, history: lfopt.History, future: lfopt.Future) -> dict[str, pd.DataFrame]:
        return {"forms": self.forms}

    def _forms(self, step: lfopt.Duration, seasonal: bool, positive: bool) -> list[Form]:
        # Within a day, what looks like a trend is the daily ramp, and must not be carried on.
        usual = get_args(Trend) if step.seconds >= DAY.seconds else ("none",)
        trends = usual if self.trend == "auto" else (self.trend,)
        errors = ["add", "mul"] if positive else ["add"]
        seasons = [None, "add"] if seasonal else [None]
        forms = [Form(*form) for form in itertools.product(errors, trends, seasons)]
        if self.multiplicative and seasonal and positive:  # unstable with additive errors
            forms += [Form("mul", trend, "mul") for trend in trends]
        return forms
