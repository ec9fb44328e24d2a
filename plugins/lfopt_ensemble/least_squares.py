"""Weights of least squared error, solved exactly.

Members are nearly collinear, so nothing here forms a second-moment matrix or inverts one.
"""

from dataclasses import dataclass

import numpy as np

import lfopt
from lfopt_ensemble.linear import Linear


@dataclass
class Unconstrained(Linear):
    """Least squares without an intercept. Nothing fits the validation span better, but it needs
    many more rows than members. From Subbaraj and Rajasekaran's combined networks."""

    def fit(self, forecasts: lfopt.Array, actual: lfopt.Array, rng: np.random.Generator) -> None:
        self.weights = _shortest_solution(forecasts, actual, noise=_rounding(forecasts))


@dataclass
class Constrained(Linear):
    """Least squares with weights that sum to 1, so that unbiased members stay unbiased. Weights
    may be negative. From Subbaraj and Rajasekaran's combined networks."""

    def fit(self, forecasts: lfopt.Array, actual: lfopt.Array, rng: np.random.Generator) -> None:
        from scipy.linalg import helmert

        count = forecasts.shape[1]
        contrasts = helmert(count).T  # the moves away from equal weights that keep their sum
        residual = actual - forecasts.mean(axis=1)
        move = _shortest_solution(forecasts @ contrasts, residual, noise=_rounding(forecasts))
        self.weights = 1 / count + contrasts @ move


@dataclass
class Convex(Linear):
    """Least squares with weights that sum to 1 and are never negative. The forecast stays among
    the members' own, and poor members get no weight: the safe way to learn weights."""

    def fit(self, forecasts: lfopt.Array, actual: lfopt.Array, rng: np.random.Generator) -> None:
        self.weights = convex_weights(forecasts - actual[:, None])


def convex_weights(errors: lfopt.Array) -> lfopt.Array:
    """The weights, not negative and summing to 1, that make `errors @ weights` shortest."""
    from scipy.optimize import nnls

    # With u = t w, the best w for |errors u|^2 + (1 - sum u)^2 is the same for every t. So one
    # extra row makes this non-negative least squares, exactly and with no large penalty.
    count = errors.shape[1]
    scale = np.linalg.norm(errors, axis=0).min() or 1.0
    system = np.vstack([errors / scale, np.ones(count)])
    scaled, _ = nnls(system, np.append(np.zeros(len(errors)), 1.0), maxiter=100 * count)
    return np.asarray(scaled / scaled.sum())


def _shortest_solution(matrix: lfopt.Array, target: lfopt.Array, noise: float) -> lfopt.Array:
    """Least squares that ignores the directions in which `matrix` is no larger than `noise`."""
    if len(matrix) < matrix.shape[1]:
        lfopt.note(
            f"{len(matrix)} validation rows are too few to fix the weights. Lower `keep`, "
            'lengthen `validation`, or use the "convex" combiner.'
        )
    left, sizes, right = np.linalg.svd(matrix, full_matrices=False)
    real = sizes > noise
    return np.asarray(right[real].T @ (target @ left[:, real] / sizes[real]))


def _rounding(forecasts: lfopt.Array) -> float:
    return float(np.finfo(float).eps * max(forecasts.shape) * np.linalg.norm(forecasts))
