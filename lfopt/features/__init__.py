"""Input tables that plugins share. Each is causal."""

from lfopt.features.forecaster import TableForecaster
from lfopt.features.inputs import Inputs
from lfopt.features.table import Table

__all__ = ["Inputs", "Table", "TableForecaster"]
