"""Forecasters that choose another forecaster's options on validation data."""

import lfopt
from lfopt_tuning.network_search import NetworkSearch
from lfopt_tuning.tuned import Tuned


@lfopt.hookimpl
def lfopt_forecasters() -> dict[str, type[lfopt.Forecaster]]:
    return {"tuned": Tuned, "network-search": NetworkSearch}
