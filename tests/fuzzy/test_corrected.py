"""`corrected` and `bias` on bases whose errors are known."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd
import pytest

import lfopt
from lfopt import compose


@dataclass
class Flat(lfopt.Forecaster):
    level: float = 100.0
    needs: int = 0
    calls: ClassVar[list] = []

    def fit(self, history, task, rng):
        self.calls.append("fit")

    def refit(self, history, task, rng):
        self.calls.append("refit")

    def predict(self, history, future):
        if len(history) < self.needs:
            raise lfopt.DataError("Too short.")
        return np.full(len(future), self.level)

    def predict_quantiles(self, history, future):
        return {0.9: self.predict(history, future) + 5}


def frame(times, load):
    return pd.DataFrame({"time": times, "load": load + 1e-6 * np.sin(np.arange(len(times)))})


def fitted(history, task, origin, **options):
    past, future = task.split(history, pd.Timestamp(origin, tz=history.times.tz))
    model = lfopt.Forecaster.build("corrected", **{"base": Flat(), **options})
    return compose.fit(model, past, task), past, future


def test_bias_is_a_share_of_the_smoothed_clipped_error():
    errors = np.random.default_rng(0).normal(0.02, 0.04, (3, 25))
    smoothed = pd.DataFrame(errors.T[::-1]).clip(-0.05, 0.05).ewm(halflife=10).mean().iloc[-1]
    corrections = lfopt.Corrector.build("bias").correct(lfopt.Deviations(errors))
    assert corrections == pytest.approx(0.7 * smoothed.to_numpy())


@pytest.mark.parametrize("origin", ["2021-03-14", "2021-03-15", "2021-11-07", "2021-11-08"])
def test_each_time_of_day_gets_its_own_error_across_a_clock_change(prepare, origin):
    times = pd.date_range("2020-12-01", "2021-11-10", freq="h", tz="America/New_York")
    history, task = prepare(frame(times, 100 + 0.2 * times.hour.to_numpy()))
    model, past, future = fitted(history, task, origin)
    expected = 100 + 0.7 * 0.2 * future.times.hour.to_numpy()
    assert model.predict(past, future) == pytest.approx(expected, abs=0.03)


def test_later_leads_have_older_errors_and_fade(prepare):
    history, task = prepare(frame(pd.date_range("2021", periods=200), 104), horizon="50 days")
    model, past, future = fitted(history, task, "2021-05-01")
    weights = 0.5 ** (np.arange(40) / 10)
    expected = [100 + 0.7 * 4 * weights[lead:].sum() / weights.sum() for lead in range(50)]
    assert model.predict(past, future) == pytest.approx(expected)


def test_monthly_errors_are_a_month_apart(prepare):
    times = pd.date_range("2000", periods=121, freq="MS")
    history, task = prepare(frame(times, np.where(times == "2009-11", 104, 100)), horizon="month")
    bias = {"use": "bias", "half_life": "1 month", "share": 1}
    model, past, future = fitted(history, task, "2010-01-01", corrector=bias)
    assert model.predict(past, future) == pytest.approx([101])


@pytest.mark.parametrize(("level", "load"), [(-100, -98), (0, 3)])
def test_the_correction_moves_towards_load_at_or_below_zero(prepare, level, load):
    history, task = prepare(frame(pd.date_range("2021", periods=120), load))
    model, past, future = fitted(history, task, "2021-04-20", base=Flat(level))
    assert level < model.predict(past, future)[0] < load


@pytest.mark.parametrize(("needs", "corrected"), [(100, True), (109, False)])
def test_origins_too_early_for_the_base_are_left_out(prepare, needs, corrected):
    history, task = prepare(frame(pd.date_range("2021", periods=120), 104))
    model, past, future = fitted(history, task, "2021-04-20", base=Flat(needs=needs))
    assert (model.predict(past, future)[0] > 100) == corrected


def test_quantiles_move_with_the_forecast(prepare):
    history, task = prepare(frame(pd.date_range("2021", periods=120), 104))
    model, past, future = fitted(history, task, "2021-04-20")
    assert model.predict_quantiles(past, future)[0.9] == pytest.approx([107.8])


@pytest.mark.parametrize(
    ("corrector", "fits"),
    [("bias", 1), ("fuzzy", 1), ({"use": "fuzzy", "optimizer": "random", "budget": 9}, 2)],
)
def test_only_a_corrector_that_learns_costs_a_second_fit(prepare, corrector, fits):
    history, task = prepare(frame(pd.date_range("2021", periods=60), 104))
    Flat.calls.clear()
    model, _, _ = fitted(history, task, "2021-02-20", corrector=corrector)
    compose.fit(model, history, task, warm=True)
    assert Flat.calls == ["fit"] * fits + ["refit"]


def test_fresh_fits_beat_their_base_on_the_sample():
    """Every forecast follows a fit, so the only errors to go by are residuals."""
    test = {"start": "2005-03-01", "end": "2005-12-31", "every": "25 days", "refit": "25 days"}
    models = {"base": {"use": "vanilla"}, "corrected": {"use": "corrected", "base": "vanilla"}}
    run = lfopt.compare({"data": {"sample": "gefcom2012"}, "test": test, "models": models})
    scores = run.scores.set_index("model")["mape"]
    assert scores["corrected"] < scores["base"]


def test_a_corrector_that_returns_nan_is_named(prepare):
    class Careless(lfopt.Corrector):
        def correct(self, deviations):
            return deviations.load.mean(axis=1)

    history, task = prepare(frame(pd.date_range("2021", periods=30), 104))
    model, past, future = fitted(history, task, "2021-01-20", corrector=Careless)
    with pytest.raises(lfopt.ModelError, match=r"Careless must return one finite"):
        model.predict(past, future)
