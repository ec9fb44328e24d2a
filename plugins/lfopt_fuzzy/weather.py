"""Finding the weather that corrections use, under the names that resampling gives it."""

import pandas as pd


def column(weather: pd.DataFrame, quantity: str, statistic: str = "mean") -> str | None:
    """The column that best gives a statistic of a quantity, such as the maximum temperature."""
    endings = f"_{statistic}", "", "_mean", "_max", "_min"
    return next((quantity + end for end in endings if quantity + end in weather.columns), None)
