"""Simple and classical forecasters, to measure the others against."""

import lfopt
from lfopt_baselines.naive import SeasonalNaive


@lfopt.hookimpl
def lfopt_forecasters() -> dict[str, type[lfopt.Forecaster]]:
    return {"seasonal-naive": SeasonalNaive}
