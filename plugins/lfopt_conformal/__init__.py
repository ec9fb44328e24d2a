"""Plugin."""

import lfopt


@lfopt.hookimpl
def lfopt_forecasters() -> dict[str, type[lfopt.Forecaster]]:
    return {}
