"""Similar days, and corrections from recent deviations."""

import lfopt
from lfopt_fuzzy.bias import Bias
from lfopt_fuzzy.corrected import Corrected
from lfopt_fuzzy.fuzzy import Fuzzy
from lfopt_fuzzy.similar import SimilarDay


@lfopt.hookimpl
def lfopt_forecasters() -> dict[str, type[lfopt.Forecaster]]:
    return {"corrected": Corrected, "similar-day": SimilarDay}


@lfopt.hookimpl
def lfopt_correctors() -> dict[str, type[lfopt.Corrector]]:
    return {"bias": Bias, "fuzzy": Fuzzy}
