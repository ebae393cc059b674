"""Correct what `bands` says of a lone hole, one that has a reading on either side.

A Gaussian process is linear in the neighbours, but many records are not: a river rises in a step
and falls slowly, and a count rests at zero. What `bands` would have said of each reading without it
is known in closed form. So every reading is an example of its error, from which a small nonlinear
regression learns.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import fft

from ...common import Array
from ...common.arrays import spread_sample
from ...inference.fourier.conditioned import Conditioned

FEATURES = 64
ROWS = 5000  # the most examples of a channel
REWEIGHTINGS = 2  # of least squares, toward the least absolute error
RIDGE, LEAST_RIDGE = 2e-3, 60.0  # for each example, and in all


@dataclass(frozen=True, eq=False)
class LoneHoles:
    """Each channel's regression of that error on four neighbours, their spread and the level.

    Attributes:
        usual: The median spread [C] of the neighbours about the prediction.
        folds: The random features' slopes and, in the last row, their offsets [7, features].
        weights: Each channel's weights on the features, the inputs and a constant.
        neighbours: The steps, from the hole, of the readings that it reads.
    """

    usual: Array
    folds: Array
    weights: Array
    neighbours: tuple[int, ...] = (-2, -1, 1, 2)

    @classmethod
    def fit(cls, given: Conditioned, curve: Array, rng: Generator) -> "LoneHoles":
        """Learn from the readings of a posterior's table that lie between two others.

        `curve` [C, T] has the trends and the seasons, which were taken out of that table.
        """
        inputs = len(cls.neighbours) + 2
        errors = given.pull / fft.irfft(given.system.precision.diagonal)[:, :1]
        folds = rng.standard_normal((inputs + 1, FEATURES), np.float32) / inputs**0.5
        C = len(given.table)
        lone = cls(np.ones(C, np.float32), folds, np.zeros((C, FEATURES + inputs + 1), np.float32))
        for c, row in enumerate(given.table):
            steps = spread_sample(np.flatnonzero(_flanked(row) & ~np.isnan(row)), ROWS)
            if len(steps):
                full = _whole(given, curve, c)
                guess = full[steps] - errors[c, steps]
                around = full[steps[:, None] + lone.neighbours] - guess[:, None]
                lone.usual[c] = np.median(np.linalg.norm(around, axis=1)) / 2 + 1e-4
                design, spread = lone._design(c, around, guess)
                lone.weights[c] = _least_absolute(design, errors[c, steps] / spread, spread)
        return lone

    def corrections(self, given: Conditioned, curve: Array) -> Array:
        """Return what to add [C, T] to the posterior's mean, which is 0 but at lone holes."""
        found = np.zeros_like(given.table)
        for c, row in enumerate(given.table):
            steps = np.flatnonzero(_flanked(row) & np.isnan(row))
            full = _whole(given, curve, c)
            around = full[steps[:, None] + self.neighbours] - full[steps, None]
            design, spread = self._design(c, around, full[steps])
            found[c, steps] = spread * (design @ self.weights[c])
        return found

    def _design(self, c: int, around: Array, guess: Array) -> tuple[Array, Array]:
        """Return the regression's columns, and the spread [n] that its errors are measured in."""
        spread = np.linalg.norm(around, axis=1) / 2 + np.float32(0.3) * self.usual[c]
        level = [1.5 * np.log(spread / self.usual[c]), guess.clip(-4, 4), np.ones_like(guess)]
        inputs = np.column_stack([1.5 * around / spread[:, None], *level])
        return np.hstack([np.abs(inputs @ self.folds), inputs]), spread


def _whole(given: Conditioned, curve: Array, c: int) -> Array:
    """Return a channel's mean with its curve put back, over the table and its padding."""
    padding = given.bands.period - curve.shape[1]
    ends = np.repeat(curve[c, [-1, 0]], padding // 2 + 1)[:padding]
    return given.mean[c] + np.append(curve[c], ends)


def _flanked(row: Array) -> Array:
    seen = ~np.isnan(row)
    return np.pad(seen[:-2] & seen[2:], 1)[: len(row)]


def _least_absolute(design: Array, y: Array, importance: Array) -> Array:
    """Return the weights of a ridge regression for the least weighted absolute error."""
    ridge = (RIDGE * len(y) + LEAST_RIDGE) * np.eye(design.shape[1])
    usual, residual = np.abs(y).mean() + np.float32(1e-9), y
    for _ in range(REWEIGHTINGS):
        root = np.sqrt(importance / importance.mean() / np.maximum(np.abs(residual) / usual, 0.2))
        scaled = design * root[:, None]
        weights = np.linalg.solve(scaled.T @ scaled + ridge, (root * y) @ scaled).astype(np.float32)
        residual = y - design @ weights
    return weights
