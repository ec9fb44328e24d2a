"""`auto` suits itself to the task, and is no more than its recipe."""

import numpy as np
import pandas as pd
import pytest

import lfopt
from lfopt import compose


def compare(frame, start, task=None, **models):
    config = {"task": task or {}, "test": {"start": start}, "models": {"auto": "auto", **models}}
    run = lfopt.compare(config, data=frame, jobs=1)
    assert run.failures.empty, run.failures["error"].tolist()
    return run


CASES = {
    "two weeks": ({"days": 17}, "2021-01-18", {}),
    "10 minutes": ({"days": 16, "step": "10min"}, "2021-01-19", {"horizon": "2 hours"}),
    "due at nine": ({"days": 33}, "2021-02-02", {"issue": "09:00"}),
    "daily peak": ({"days": 400}, "2022-01-20", {"resolution": "day", "aggregate": "max"}),
    "a month of days": ({"days": 470, "step": "D"}, "2022-03-20", {"horizon": "30 days"}),
}


@pytest.mark.parametrize("name", CASES)
def test_beats_the_seasonal_naive_forecast(make_load, name):
    shape, start, task = CASES[name]
    run = compare(make_load(**shape), start, task)
    errors = run.scores.set_index("model")["mae"]
    assert errors["auto"] < errors["seasonal-naive"]
    rows = run.forecasts.query("model == 'auto'")
    assert ((rows["q10"] <= rows["forecast"]) & (rows["forecast"] <= rows["q90"])).all()


def test_load_below_zero(make_load):
    frame = make_load(32)
    frame["load"] -= 1300
    run = compare(frame, "2021-02-01")
    errors = run.scores.set_index("model")["mae"]
    assert errors["auto"] < errors["seasonal-naive"]
    assert run.forecasts.query("model == 'auto'")["forecast"].min() < -100


def test_the_recipe_gives_the_same_numbers(prepare, make_load):
    frame, start = make_load(22), "2021-01-24"
    history, task = prepare(frame)
    recipe = lfopt.Forecaster.build("auto").recipe(history.before(pd.Timestamp(start)), task)
    run = compare(frame, start, recipe=recipe.spec())
    auto, spelt = (run.forecasts.query(f"model == '{name}'") for name in ("auto", "recipe"))
    columns = ["forecast", "q10", "q90"]
    np.testing.assert_array_equal(auto[columns], spelt[columns])
    assert run.details["weights"].query("model == 'auto'")["weight"].sum() == pytest.approx(1)
    assert "temperature" in run.details["importance"]["input"].tolist()


@pytest.mark.parametrize(("step", "days"), [("D", 14), ("MS", 550)])
def test_little_history_falls_back_and_says_so(prepare, make_load, caplog, step, days):
    history, task = prepare(make_load(days, step=step))
    with caplog.at_level("INFO", "lfopt"):
        recipe = lfopt.Forecaster.build("auto").recipe(history, task)
    assert "falls back" in caplog.text
    past, future = task.split(history, history.times[-1])
    assert np.isfinite(compose.fit(recipe, past, task).predict(past, future)).all()


def test_the_tasks_quantiles_replace_the_usual(make_load):
    run = compare(make_load(20, step="D"), "2021-01-22", {"quantiles": [0.25, 0.75]})
    assert [name for name in run.forecasts if name.startswith("q")] == ["q25", "q75"]
