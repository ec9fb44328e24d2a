"""The regressions agree with their libraries, and survive saving."""

import io
import json
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest

import lfopt
from lfopt import compose
from lfopt.storage.codec import Decoder, Encoder

SPECS = [
    {"use": "ridge"},
    {"use": "lightgbm", "trees": 60, "rate": 0.2},
    {"use": "sklearn", "parameters": {"n_estimators": 5}},
    {
        "use": "sklearn",
        "estimator": "HistGradientBoostingRegressor",
        "parameters": {"max_iter": 30},
    },
]


def fitted(spec, history, task):
    return compose.fit(lfopt.Forecaster.build(spec), history, task)


@pytest.fixture(scope="module")
def case(prepare, make_load):
    history, task = prepare(make_load(45))
    past, future = task.split(history, pd.Timestamp("2021-02-16"))
    return past, future, task, history.load[future.times]


@pytest.mark.parametrize("spec", SPECS, ids=str)
def test_accurate_repeatable_and_saved(case, spec):
    past, future, task, actual = case
    model = fitted(spec, past, task)
    forecast = model.predict(past, future)
    assert np.abs(forecast / actual - 1).mean() < 0.04
    encoder = Encoder()
    text = json.dumps(encoder.encode(model))
    saved = Decoder(encoder.arrays).decode(json.loads(text))
    for twin in (saved, pickle.loads(pickle.dumps(model)), fitted(spec, past, task)):
        np.testing.assert_array_equal(twin.predict(past, future), forecast)


def test_ridge_is_scikit_learns(prepare, make_load):
    history, task = prepare(make_load(120, step="D"))
    past, future = task.split(history, history.times[-1])
    ours = fitted({"use": "ridge", "decay": 4, "hinges": 0, "loss": "squared"}, past, task)
    theirs = fitted(
        {"use": "sklearn", "estimator": "Ridge", "parameters": {"alpha": 4}}, past, task
    )
    np.testing.assert_allclose(ours.predict(past, future), theirs.predict(past, future))


def test_hinges_follow_a_bend(prepare, make_load):
    frame = make_load(400, step="D")
    frame["load"] = 1000 + 30 * (frame["temperature"] - frame["temperature"].median()).abs()
    history, task = prepare(frame)
    inputs = {"lags": [], "weather_lags": [0], "calendar": [], "scale": "none"}
    errors = []
    for hinges in (0, 1):
        model = fitted({"use": "ridge", "hinges": hinges, "inputs": inputs}, history, task)
        table = model.training_table(history)
        errors.append(np.abs(model.apply(table) - table.target).mean())
    assert errors[1] < errors[0] / 10


@pytest.mark.parametrize("spec", SPECS[:3], ids=str)
def test_constant_load(prepare, make_load, spec):
    history, task = prepare(make_load(60, step="D").assign(load=5.0))
    past, future = task.split(history, history.times[-1])
    np.testing.assert_allclose(fitted(spec, past, task).predict(past, future), 5.0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"estimator": "collections.Counter"}, "has no regressor"),
        ({"estimator": "RandomForest"}, "RandomForestRegressor"),
        ({"estimator": "SVR", "parameters": {"depth": 3}}, "depth"),
    ],
)
def test_sklearn_takes_only_its_own_regressors(options, message):
    with pytest.raises(lfopt.ConfigError, match=message):
        lfopt.Forecaster.build("sklearn", **options)


@pytest.mark.parametrize(("module", "name"), [("fractions", "Fraction"), ("numpy", "memmap")])
def test_sklearn_opens_no_foreign_type(case, module, name):
    past, future, task, _ = case
    model = fitted({"use": "sklearn", "estimator": "Ridge"}, past, task)
    schema = {"__class__": name, "__module__": module, "__loader__": "TypeNode", "protocol": 2}
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("schema.json", json.dumps(schema))
    model.saved = file.getvalue()
    with pytest.raises(lfopt.ModelError, match=name):
        model.predict(past, future)
