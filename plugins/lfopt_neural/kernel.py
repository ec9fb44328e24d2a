"""The compiled form of `Perceptron`, for work that is too fine-grained for numpy.

Everything is float32. Activations are stored unit by row, BLAS does the two products, fused loops
do the rest, and nothing is allocated inside an epoch. Importing this module imports numba.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

_Function = TypeVar("_Function", bound=Callable[..., object])
Floats = NDArray[np.float32]
_f = np.float32


class Batch(NamedTuple):
    """Rows, the shape of the network that reads them, and room to work in."""

    x: Floats  # rows x width
    columns: Floats  # width x rows
    target: Floats
    units: Floats  # hidden x rows
    pull: Floats  # the loss's derivative by each row's output
    sigmoid: bool
    sharpness: np.float32  # one over the pseudo-Huber delta


def _compiled(function: _Function) -> _Function:
    # Sums may be reordered so that they vectorise, but NaN and inf must survive to show divergence.
    fastmath = {"reassoc", "contract", "nsz"}
    options = {"nogil": True, "fastmath": fastmath, "error_model": "numpy"}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the installed folder nor the user's cache can be written
        return cast(_Function, numba.njit(**options)(function))


@_compiled
def descend(
    weights: Floats,
    best: Floats,
    batch: Batch,
    validation: Batch,
    penalties: Floats,
    rate: float,
    epochs: int,
    goal: float,
    best_error: float,
    best_epoch: int,
    patience: int,
) -> tuple[int, int, float]:
    """Gradient descent on `weights`, until one of `Training`'s rules would stop it.

    Weights that beat `best_error` are copied to `best`. Returns the epochs run, the best of them
    and the last loss. Epochs count from this call, so `best_epoch` comes in at zero or below.
    """
    validating = len(validation.target) > 0
    gradient = np.empty_like(weights)
    step = _f(rate / len(batch.target))
    epoch, loss = 0, _forward(weights, batch)
    while epoch < epochs:
        epoch += 1
        _backward(weights, batch, gradient)
        for i in range(len(weights)):
            weights[i] -= step * (gradient[i] + penalties[i] * weights[i])
        loss = _forward(weights, batch) + _decay(weights, penalties) / len(batch.target)
        error = _forward(weights, validation) if validating else loss
        if error < best_error:
            best_error, best_epoch = error, epoch
            for i in range(len(weights)):
                best[i] = weights[i]
        if not goal < loss < np.inf or (validating and epoch - best_epoch >= patience):
            break
    return epoch, best_epoch, loss


@_compiled
def losses(population: Floats, batch: Batch, out: NDArray[np.float64]) -> None:
    """The mean loss of a row, for each of n weight vectors."""
    for member in range(len(population)):
        out[member] = _forward(population[member], batch)


@_compiled
def sweep(
    weights: Floats, batch: Batch, penalties: Floats, rate: float, order: NDArray[np.int64]
) -> None:
    """One gradient step on each of the rows in `order`."""
    first, second, direct = _layers(weights, batch)
    hidden, width = first.shape
    units = np.empty(hidden, np.float32)
    decay = _f(rate / len(batch.target))
    for row in order:
        x, error = batch.x[row], -batch.target[row]
        tail = x[width - len(direct) :]
        for unit in range(hidden):
            units[unit] = _activate(_dot(first[unit], x), batch.sigmoid)
        error += _dot(second, units) + _dot(direct, tail)
        step = _f(rate) * error / _stretch(error, batch.sharpness)
        outgoing = second.copy()
        for i in range(len(weights)):
            weights[i] -= decay * penalties[i] * weights[i]
        for unit in range(hidden):
            _add(first[unit], -step * outgoing[unit] * _slope(units[unit], batch.sigmoid), x)
        _add(second, -step, units)
        _add(direct, -step, tail)


@_compiled
def _forward(weights: Floats, batch: Batch) -> float:
    """Fill in the batch's `units` and `pull`, and return the mean loss of a row."""
    first, second, direct = _layers(weights, batch)
    units, pull, sigmoid = batch.units, batch.pull, batch.sigmoid
    rows = len(pull)
    np.dot(first, batch.columns, units)
    for row in range(rows):
        pull[row] = -batch.target[row]
    for i in range(len(direct)):
        _add(pull, direct[i], batch.columns[len(batch.columns) - len(direct) + i])
    for unit in range(len(second)):
        outgoing = second[unit]
        for row in range(rows):
            value = _activate(units[unit, row], sigmoid)
            units[unit, row] = value
            pull[row] += outgoing * value
    total = 0.0
    for row in range(rows):
        stretch = _stretch(pull[row], batch.sharpness)
        total += pull[row] * pull[row] / (_f(1) + stretch)
        pull[row] /= stretch
    return total / rows


@_compiled
def _backward(weights: Floats, batch: Batch, gradient: Floats) -> None:
    """The gradient of the summed loss, after `_forward`. It overwrites the batch's `units`."""
    second = _layers(weights, batch)[1]
    by_first, by_second, by_direct = _layers(gradient, batch)
    units, pull, sigmoid = batch.units, batch.pull, batch.sigmoid
    for unit in range(len(second)):
        outgoing, total = second[unit], _f(0)
        for row in range(len(pull)):
            value = units[unit, row]
            total += pull[row] * value
            units[unit, row] = outgoing * pull[row] * _slope(value, sigmoid)
        by_second[unit] = total
    np.dot(units, batch.x, by_first)
    for i in range(len(by_direct)):
        by_direct[i] = _dot(pull, batch.columns[len(batch.columns) - len(by_direct) + i])


@_compiled
def _layers(weights: Floats, batch: Batch) -> tuple[Floats, Floats, Floats]:
    hidden, width = len(batch.units), len(batch.columns)
    cut = hidden * width
    first = weights[:cut].reshape(hidden, width)
    return first, weights[cut : cut + hidden], weights[cut + hidden :]


@_compiled
def _activate(total: np.float32, sigmoid: bool) -> np.float32:
    scale, offset = (_f(0.5), _f(0.5)) if sigmoid else (_f(1), _f(0))
    return offset + scale * _tanh(scale * total)


@_compiled
def _slope(value: np.float32, sigmoid: bool) -> np.float32:
    return (value if sigmoid else _f(1)) - value * value


@_compiled
def _tanh(x: np.float32) -> np.float32:
    """A minimax ratio of polynomials, within 2e-6 of tanh. Unlike the library's, it vectorises."""
    x = min(max(x, _f(-7)), _f(7))
    s = x * x
    above = _f(1) + s * (_f(0.123216899) + s * (_f(2.29266085e-3) + s * _f(3.99367391e-6)))
    below = _f(1) + s * (_f(0.45654352) + s * (_f(2.11498154e-2) + s * _f(1.43935166e-4)))
    return x * above / below


@_compiled
def _stretch(error: np.float32, sharpness: np.float32) -> np.float32:
    return _f(np.sqrt(_f(1) + (error * sharpness) * (error * sharpness)))


@_compiled
def _decay(weights: Floats, penalties: Floats) -> float:
    total = _f(0)
    for i in range(len(weights)):
        total += penalties[i] * weights[i] * weights[i]
    return 0.5 * float(total)


@_compiled
def _dot(left: Floats, right: Floats) -> np.float32:
    total = _f(0)
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@_compiled
def _add(total: Floats, factor: np.float32, values: Floats) -> None:
    for i in range(len(total)):
        total[i] += factor * values[i]
