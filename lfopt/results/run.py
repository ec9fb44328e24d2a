"""A finished comparison."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

FORECAST_COLUMNS = ("series", "model", "repeat", "origin", "time", "forecast", "actual")
SCORE_COLUMNS = (
    *("series", "model", "repeat", "mape", "rmse", "mae", "wape", "bias"),
    *("ape_min", "ape_max", "ape_std", "skill", "pinball", "coverage"),
    *("points", "mape_excluded", "suspect", "weather", "hindsight"),
)


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """What `lfopt.compare` returns, and `lfopt.open_run` reads back."""

    scores: pd.DataFrame
    """One row for each series, model and repeat."""
    forecasts: pd.DataFrame
    """One row for each of those, and each origin and time."""
    details: dict[str, pd.DataFrame]
    """The models' own tables, such as `weights` and `convergence`."""
    info: dict[str, Any]
    """The content of run.json."""

    @property
    def failures(self) -> pd.DataFrame:
        """The `series`, `model`, `repeat` and `error` of whatever failed."""
        return pd.DataFrame(self.info["failures"], columns=["series", "model", "repeat", "error"])
