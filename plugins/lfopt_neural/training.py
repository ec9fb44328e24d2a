"""A network's training problem, with the fast paths that its structure allows."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import lfopt
from lfopt_neural.rows import Rows

_BLOCK = 1024  # rows of the Jacobian that exist at once
_STINT = 10**10  # rows x weights x epochs in one compiled call, which Ctrl-C cannot break into


class NetworkTraining(lfopt.Training):
    """Never forms the whole Jacobian unless a trainer asks for it. `rules` are `Training`'s."""

    def __init__(
        self,
        data: Rows,
        held: Rows | None,
        start: lfopt.Array,
        rng: np.random.Generator,
        **rules: Any,
    ) -> None:
        self._data, self._held, self._rng = data, held, rng
        super().__init__(
            start,
            data.residuals,
            data.jacobian,
            validation=held.loss if held else None,
            biases=data.perceptron.biases,
            **rules,
        )

    def loss(self, weights: lfopt.Array) -> float:
        return self._data.loss(weights) + float(self.penalties @ weights**2) / (2 * self.rows)

    def gradient(self, weights: lfopt.Array) -> lfopt.Array:
        data, state = self._data, self._data.forward(weights)
        total = data.perceptron.backward(weights, data.x, state.units, state.errors / state.stretch)
        return (total + self.penalties * weights) / self.rows

    def curvature(self, weights: lfopt.Array) -> lfopt.Array:
        data, state = self._data, self._data.forward(weights)
        count = min(self.rows, 4 * len(weights))
        chosen: NDArray[np.int64] = np.sort(self._rng.choice(self.rows, count, replace=False))
        matrix = np.diag((self.penalties / self.rows).astype(data.x.dtype))
        for block in np.array_split(chosen, -(-count // _BLOCK)):
            scale = 1 / np.sqrt(count * state.stretch[block])
            slopes = data.perceptron.jacobian(weights, data.x[block], state.units[:, block], scale)
            matrix += slopes.T @ slopes  # numpy sees the symmetry, and does half the work
        return matrix

    def losses(self, population: lfopt.Array) -> lfopt.Array:
        from lfopt_neural import kernel

        losses = np.empty(len(population))
        kernel.losses(np.array(population, np.float32, order="C"), self._data.batch, losses)
        if self.decay:
            losses += population**2 @ self.penalties / (2 * self.rows)
        return losses

    def sweep(self, weights: lfopt.Array, rate: float, order: NDArray[np.int64]) -> lfopt.Array:
        from lfopt_neural import kernel

        moved, rows = weights.astype(np.float32), np.arange(self.rows)[order]
        kernel.sweep(moved, self._data.batch, self.penalties.astype(np.float32), float(rate), rows)
        return moved.astype(float)

    def descend(self, rate: float) -> None:
        from lfopt_neural import kernel

        data = self._data
        held = self._held if self.validation else None
        held = held or replace(data, x=data.x[:0], target=data.target[:0])
        weights, best = self.start.astype(np.float32), self.best.astype(np.float32)
        while self.running:
            before = self.epoch
            epochs, best_epoch, loss = kernel.descend(
                weights,
                best,
                data.batch,
                held.batch,
                penalties=self.penalties.astype(np.float32),
                rate=float(rate),
                epochs=min(self.epochs - before, 1 + _STINT // (self.rows * len(weights))),
                goal=float(self.goal),
                best_error=self.best_error,
                best_epoch=self.best_epoch - before,
                patience=self.patience,
            )
            if best_epoch > 0:
                self.epoch = before + best_epoch
                self.keep(best.astype(float))
            self.epoch = before + epochs - 1
            self.report(weights.astype(float), loss)
