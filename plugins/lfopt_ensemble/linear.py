"""What the combiners that learn one weight a member have in common."""

from dataclasses import dataclass

import lfopt


@dataclass
class Linear(lfopt.Combiner):
    """A weighted sum of the members, with no intercept."""

    weights: lfopt.Array = lfopt.learned()

    def combine(self, forecasts: lfopt.Array) -> lfopt.Array:
        return forecasts @ self.weights
