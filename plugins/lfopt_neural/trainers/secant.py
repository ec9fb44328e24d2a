"""Quasi-Newton trainers: curvature is learned from how the gradient changes."""

from dataclasses import dataclass

import numpy as np

import lfopt
from lfopt_neural.trainers.line_search import Point, backtrack
from lfopt_neural.trainers.loop import Stepper, Steps


@dataclass(frozen=True)
class Bfgs(Stepper):
    """The quasi-Newton method of Broyden, Fletcher, Goldfarb and Shanno (1970).

    It keeps a matrix of weights x weights. Pick it for small networks on many rows.
    """

    def steps(self, training: lfopt.Training, rng: np.random.Generator) -> Steps:
        point = Point.at(training, training.start)
        inverse = np.eye(len(point.weights))
        while found := _advance(training, point, -inverse @ point.gradient):
            step, change = found.weights - point.weights, found.gradient - point.gradient
            if (bend := step @ change) > 0:  # else the update would not stay positive definite
                image = inverse @ change / bend
                half = (1 + change @ image) / (2 * bend) * step - image
                inverse += np.column_stack([half, step]) @ np.vstack([step, half])
            point = found
            yield point.weights, point.loss


@dataclass(frozen=True)
class OneStepSecant(Stepper):
    """Battiti's one-step secant (1992): BFGS that remembers only the last step.

    Pick it for a quasi-Newton direction without the matrix.
    """

    def steps(self, training: lfopt.Training, rng: np.random.Generator) -> Steps:
        point = Point.at(training, training.start)
        direction = -point.gradient
        while found := _advance(training, point, direction):
            step, change = found.weights - point.weights, found.gradient - point.gradient
            direction = -found.gradient
            if (bend := step @ change) > 0:
                b = step @ found.gradient / bend
                a = change @ found.gradient / bend - (1 + change @ change / bend) * b
                direction = direction + a * step + b * change
            point = found
            yield point.weights, point.loss


def _advance(training: lfopt.Training, point: Point, direction: lfopt.Array) -> Point | None:
    return backtrack(training, point, direction) or backtrack(training, point, -point.gradient)
