"""What an optimizer searches. The problem keeps the budget, the bounds and the score."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from lfopt.arrays import Array, read_only
from lfopt.errors import ConfigError, ModelError


class BudgetSpent(BaseException):
    """Ends a search that goes on past its budget. `except Exception` does not catch it."""


class Problem:
    """A cost to minimise within bounds, on a budget of evaluations."""

    def __init__(
        self,
        objective: Callable[[Array], ArrayLike],
        lower: ArrayLike,
        upper: ArrayLike,
        budget: int,
        *,
        start: ArrayLike | None = None,
    ) -> None:
        if isinstance(budget, bool) or not float(budget).is_integer() or budget < 1:
            raise ConfigError(f"{budget!r} will not do: give a whole number above 0.", "budget")
        starts = None if start is None else np.array(start, dtype=float, ndmin=2)
        self._lower, self._upper = _bounds(lower, upper, starts)
        self._starts = np.empty((0, self.size)) if starts is None else self.clip(starts)
        self._objective = objective
        self._budget = int(budget)
        self._evaluations = 0
        self._costs: list[Array] = []
        self._best: Array | None = None
        self._best_cost = np.inf

    @property
    def lower(self) -> Array:
        """Each variable's least value. Where it equals `upper`, the variable is fixed."""
        return self._lower

    @property
    def upper(self) -> Array:
        """Each variable's greatest value."""
        return self._upper

    @property
    def size(self) -> int:
        """The number of variables."""
        return len(self._lower)

    @property
    def budget(self) -> int:
        """How many points may be evaluated in all."""
        return self._budget

    @property
    def evaluations(self) -> int:
        """How many points have been evaluated."""
        return self._evaluations

    @property
    def running(self) -> bool:
        """Whether any budget is left."""
        return self._evaluations < self._budget

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1."""
        return self._evaluations / self._budget

    @property
    def best(self) -> Array:
        """The best point so far."""
        if self._best is None:
            raise ModelError("There is no best point yet. Call problem.evaluate first.")
        return self._best.copy()

    @property
    def best_cost(self) -> float:
        """The least cost so far; inf until a point has had a finite one."""
        return self._best_cost

    @property
    def history(self) -> Array:
        """The least cost so far, after each evaluation."""
        return np.minimum.accumulate(np.concatenate([np.empty(0), *self._costs]))

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """`count` points: any warm starts not yet handed out, then uniform draws."""
        points = self.clip(rng.uniform(self._lower, self._upper, (count, self.size)))
        starts, self._starts = self._starts[:count], self._starts[count:]
        points[: len(starts)] = starts
        return points

    def clip(self, points: ArrayLike) -> Array:
        """The nearest points within the bounds."""
        return np.asarray(points, dtype=float).clip(self._lower, self._upper)

    def evaluate(self, population: ArrayLike) -> Array:
        """The costs of n points (n x d). NaN becomes inf, and so do points past the budget."""
        if not self.running:
            raise BudgetSpent
        points = self._admit(population)
        affordable = points[: self._budget - self._evaluations]
        costs = np.array(self._objective(affordable.copy()), dtype=float, ndmin=1)
        if costs.shape != (len(affordable),):
            raise ModelError(
                f"The objective returned shape {costs.shape} for {len(affordable)} points. It "
                "takes a whole population (n x d): return n costs, as (x**2).sum(axis=1) does."
            )
        costs[np.isnan(costs)] = np.inf
        self._evaluations += len(costs)
        self._costs.append(costs)
        winner = int(costs.argmin())
        if self._best is None or costs[winner] < self._best_cost:
            self._best, self._best_cost = affordable[winner].copy(), float(costs[winner])
        return np.concatenate([costs, np.full(len(points) - len(costs), np.inf)])

    def _admit(self, population: ArrayLike) -> Array:
        points = np.asarray(population, dtype=float)
        if points.ndim != 2 or points.shape[1] != self.size or not len(points):
            raise ModelError(
                f"evaluate takes one or more points as rows, shape (n, {self.size}), not "
                f"{points.shape}. For a single point, pass point[None, :]."
            )
        inside = (points >= self._lower) & (points <= self._upper)
        if not inside.all():
            row, column = np.argwhere(~inside)[0]
            raise ModelError(
                f"A point is out of bounds: variable {column} is {points[row, column]}, outside "
                f"[{self._lower[column]}, {self._upper[column]}]. Keep points finite, and pass "
                "them through problem.clip."
            )
        return points


def _bounds(lower: ArrayLike, upper: ArrayLike, starts: Array | None) -> tuple[Array, Array]:
    parts = [np.array(bound, dtype=float, ndmin=1) for bound in (lower, upper)]
    try:
        low, high, *_ = np.broadcast_arrays(*parts, *([] if starts is None else starts[:1]))
    except ValueError:
        raise ConfigError(
            "The bounds and the start differ in length. Give one number, or one a variable."
        ) from None
    if low.ndim != 1 or not low.size or not np.isfinite(high - low).all() or (low > high).any():
        raise ConfigError(
            f"The bounds {low} to {high} hold no box. Give finite numbers, with lower <= upper."
        )
    return read_only(low.copy()), read_only(high.copy())
