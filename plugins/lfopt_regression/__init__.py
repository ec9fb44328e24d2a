"""Linear, boosted and scikit-learn regressions on tables of inputs."""

import lfopt
from lfopt_regression.boosting import LightGBM
from lfopt_regression.estimator import Estimator
from lfopt_regression.ridge import Ridge


@lfopt.hookimpl
def lfopt_forecasters() -> dict[str, type[lfopt.Forecaster]]:
    return {"lightgbm": LightGBM, "ridge": Ridge, "sklearn": Estimator}
