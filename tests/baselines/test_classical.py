"""The classical baselines, against statsmodels and cases worked by hand."""

import datetime as dt
import pickle

import numpy as np
import pandas as pd
import pytest
from statsmodels.formula.api import ols
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.exponential_smoothing.ets import ETSModel

import lfopt
from lfopt import compose
from lfopt.storage import archive
from lfopt_baselines.smoothing import Form, estimate

NAMES = ["seasonal-naive", "moving-average", "ar", "ets", "vanilla"]


def fitted(spec, history, task, origin):
    past, future = task.split(history, pd.Timestamp(origin, tz=history.times.tz))
    return compose.fit(lfopt.Forecaster.build(spec), past, task), past, future


def monthly(load):
    times = pd.date_range("2000-01-01", periods=len(load), freq="MS")
    return pd.DataFrame({"time": times, "load": np.asarray(load, dtype=float)})


@pytest.fixture(scope="module")
def generation(prepare):
    return prepare(lfopt.sample("us-monthly-generation"), horizon="24 months")


def test_ar_matches_statsmodels_and_reads_newer_history_without_learning(generation):
    history, task = generation
    model, past, _ = fitted({"use": "ar", "order": 13}, history, task, "1990-01-01")
    later, future = task.split(history, pd.Timestamp("1995-01-01"))
    reference = AutoReg(past.load.to_numpy(), 13).fit().apply(later.load.to_numpy())
    assert model.predict(later, future) == pytest.approx(reference.forecast(24))


@pytest.mark.parametrize(("recursive", "expected"), [(False, [7, 7, 7]), (True, [7, 7.5, 7.25])])
def test_moving_average_by_hand(prepare, recursive, expected):
    history, task = prepare(monthly([5, 7, 6, 8, 7, 6, 8]), horizon="3 months")
    spec = {"use": "moving-average", "window": "2 months", "recursive": recursive}
    model, past, future = fitted(spec, history, task, "2000-05-01")
    assert model.predict(past, future).tolist() == expected


@pytest.mark.parametrize(
    ("form", "season"),
    [
        (Form("add", "linear", None), 12),
        (Form("add", "none", "add"), 12),
        (Form("mul", "damped", "mul"), 12),
        (Form("add", "none", "add"), 36),
    ],
)
def test_the_ets_recursion_matches_statsmodels(generation, form, season):
    load = generation[0].load.to_numpy()[:110]
    load = load / load.mean()
    _, smoother = estimate(form, 5, load, season)
    reference = ETSModel(
        load,
        form.error,
        None if form.trend == "none" else "add",
        form.trend == "damped",
        form.seasonal,
        season,
        "estimated" if season == 12 else "heuristic",
    ).fit(disp=False)
    forecast = smoother.after(load).forecast(np.arange(115, 140))
    assert forecast == pytest.approx(reference.forecast(25), rel=1e-3)


def test_ets_finds_a_growing_season_and_follows_it_long_after_its_fit(prepare):
    month = np.arange(220)
    truth = (100 + 2 * month) * (1 + 0.2 * np.sin(2 * np.pi * month / 12))
    noisy = truth * np.random.default_rng(0).normal(1, 0.005, len(month))
    history, task = prepare(monthly(noisy), horizon="12 months")
    spec = {"use": "ets", "multiplicative": True, "window": "5 years"}
    model, past, future = fitted(spec, history, task, "2006-01-01")
    assert model.explain(past, future)["forms"]["form"][0].endswith(",A,M)")
    for origin in (72, 77, 199):
        forecast = model.predict(*task.split(history, history.times[origin]))
        assert forecast == pytest.approx(truth[origin : origin + 12], rel=0.02)


def test_ets_keeps_the_phase_of_the_day_across_a_clock_change(prepare, make_load):
    frame = make_load(20, start="2021-03-01", zone="America/New_York")
    frame["load"] = 1000.0 + 10 * frame["time"].dt.hour
    history, task = prepare(frame, horizon="1 day")
    model, *_ = fitted({"use": "ets", "season": "1 day"}, history, task, "2021-03-08")
    past, future = task.split(history, pd.Timestamp("2021-03-15", tz="America/New_York"))
    assert model.predict(past, future) == pytest.approx(1000 + 10 * np.arange(24), abs=1)


def test_vanilla_is_hongs_regression(prepare, make_load):
    frame = make_load(380, step="3h")
    history, task = prepare(frame, horizon="7 days")
    model, past, future = fitted("vanilla", history, task, "2022-01-10")
    clock, t = frame["time"].dt, frame["temperature"] / 10
    frame = frame.assign(
        t=t, trend=frame.index, month=clock.month, day=clock.day_of_week, hour=clock.hour
    )
    formula = (
        "load ~ trend + C(month) + C(day):C(hour) + (t + I(t**2) + I(t**3)):(C(month) + C(hour))"
    )
    reference = ols(formula, frame[: len(past)]).fit().predict(frame[len(past) :][: len(future)])
    assert model.predict(past, future) == pytest.approx(reference.to_numpy(), rel=1e-4)


def test_vanilla_on_months_without_weather_is_trend_plus_month(prepare):
    load = 100 + 0.5 * np.arange(48) + np.tile([9, 5, 2, 0, 3, 8, 12, 11, 6, 1, 2, 7], 4)
    model, past, future = fitted("vanilla", *prepare(monthly(load), horizon="year"), "2003-01-01")
    assert model.predict(past, future) == pytest.approx(load[36:], rel=1e-5)


@pytest.mark.parametrize("name", NAMES)
def test_gaps_negative_load_an_issue_time_and_saving(prepare, make_load, name, tmp_path):
    frame = make_load(30, step="6h")
    frame["load"] -= 1050
    frame.loc[[0, 1, 40, 41, 42, 107, 108], "load"] = np.nan
    frame.loc[:10, "temperature"] = np.nan
    history, task = prepare(frame, horizon="1 day", issue=dt.time(6))
    model, past, future = fitted(name, history, task, "2021-02-01")
    forecast = model.predict(past, future)
    assert forecast.shape == (4,)
    assert np.abs(forecast).max() < frame["load"].abs().max()
    archive.save(tmp_path / "model", model, "model")
    for copy in (
        archive.load(tmp_path / "model", lfopt.Forecaster, "model"),
        pickle.loads(pickle.dumps(model)),
    ):
        assert copy.predict(past, future).tolist() == forecast.tolist()


@pytest.mark.parametrize("name", NAMES)
def test_constant_load_is_forecast_as_it_is(prepare, name):
    model, past, future = fitted(name, *prepare(monthly([50] * 40), horizon="2 months"), "2003-01")
    assert model.predict(past, future) == pytest.approx([50, 50], rel=1e-3)


@pytest.mark.parametrize("name", NAMES[1:])
def test_too_little_history_says_what_is_needed(generation, name):
    with pytest.raises(lfopt.DataError, match=f"{name} needs .* Give more history"):
        fitted(name, *generation, "1973-04-01")
