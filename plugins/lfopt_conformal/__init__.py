"""Quantiles for any forecaster."""

import lfopt
from lfopt_conformal.conformal import Conformal


@lfopt.hookimpl
def lfopt_forecasters() -> dict[str, type[lfopt.Forecaster]]:
    return {"conformal": Conformal}
