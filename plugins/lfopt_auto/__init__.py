"""The default forecaster."""

import lfopt
from lfopt_auto.auto import Auto


@lfopt.hookimpl
def lfopt_forecasters() -> dict[str, type[lfopt.Forecaster]]:
    return {"auto": Auto}
