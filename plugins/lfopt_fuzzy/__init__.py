"""Similar days, and corrections from recent deviations."""

import lfopt
from lfopt_fuzzy.bias import Bias
from lfopt_fuzzy.corrected import Corrected


@lfopt.hookimpl
def lfopt_forecasters() -> dict[str, type[lfopt.Forecaster]]:
    return {"corrected": Corrected}


@lfopt.hookimpl
def lfopt_correctors() -> dict[str, type[lfopt.Corrector]]:
    return {"bias": Bias}
