"""Every optimizer against the exact optimum, on ten networks for real daily peaks."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import lsq_linear

import lfopt
from lfopt import compose

OPTIMIZERS = ["pso", "ga", "ep", "epso", "de", "cma-es", "es", "random"]


def ten_networks(prepare, source, test_start):
    history, task = prepare(source, resolution="day", aggregate="max", horizon="1 day")
    holdout = compose.hold_out(history.before(pd.Timestamp(test_start)), task)
    pool = [lfopt.Forecaster.build("network", inputs="peak-24", hidden=n) for n in range(3, 13)]
    replays = [trial.replay for trial in holdout.trials(pool)]
    known = ~np.isnan(replays[0].actual)
    return np.column_stack([replay.forecast[known] for replay in replays]), replays[0].actual[known]


@pytest.fixture(scope="module")
def sample(prepare):
    return ten_networks(prepare, lfopt.sample("gefcom2012"), "2007-01-01")


@pytest.fixture(scope="module")
def new_york(prepare, real_data):
    return ten_networks(prepare, real_data / "tasks" / "nyc-daily-peak.csv", "2019-01-01")


@pytest.mark.parametrize("members", ["sample", "new_york"])
@pytest.mark.parametrize("optimizer", OPTIMIZERS)
def test_defaults_come_within_two_percent_and_never_below(request, members, optimizer):
    forecasts, actual = request.getfixturevalue(members)
    combiner = lfopt.Combiner.build("optimized", optimizer=optimizer)
    combiner.fit(forecasts, actual, np.random.default_rng(0))
    exact = lsq_linear(forecasts, actual, combiner.bounds, method="trf", tol=1e-14)
    ratio = np.sum((combiner.combine(forecasts) - actual) ** 2) / (2 * exact.cost)
    assert ratio >= 1 - 1e-9
    assert ratio <= 1.02 or optimizer == "random"
