"""The `structural` kernel on a table of C channels by T rows, in time T C³ and not (T C)³.

On a full table the covariance is Σ_k B_k ⊗ S_k. The shapes S_k are all smooth functions of the same
times, so one basis U nearly diagonalises each of them, as sine waves would on an endless record. It
starts as the eigenvectors of their usual sum, with the lines and fixed seasons set apart, and is
then made uncorrelated under that sum. With s_k the diagonal of Uᵀ S_k U, each of those T *modes* is
independent of the rest, with the covariance Σ_k s_k B_k between the channels. The times need not be
even.

That is the only approximation. With Q the full table's inverse covariance, its m holes have the
mean −Q_mm⁻¹ Q_mo y and the covariance Q_mm⁻¹, and the readings' determinant follows from Q_mm's.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import cho_solve, solve_triangular

from ...common import Array
from ...kernels.structure import LEVEL, Shape
from .. import linalg
from .evidence import NOISE_FLOOR

APART = 1e5  # the weight that gives lines and fixed seasons modes of their own
NOISE = 0.03  # the usual variance of the noise, beside that of the usual shapes
MANY, REFRESHED = 100, 4  # with so many parameters, the curvature serves for so many steps
ITERATIONS, SETTLED = 20, 1e-3  # of conjugate gradients, and the misfit of a reading that ends them


@dataclass(frozen=True, eq=False)
class Modes:
    """The modes of some shapes at T inputs.

    Attributes:
        vectors: U [T, T], with a column for each mode.
        power: Each mode's variance [K + 1, T] in each shape, and then in white noise.
        level: Its variance [T] in a channel's unknown mean.
        matrices: The shapes themselves [K, T, T], in single precision to save memory.
    """

    vectors: Array
    power: Array
    level: Array
    matrices: Array

    @classmethod
    def of(cls, shapes: Sequence[Shape], inputs: Array) -> "Modes":
        """Return the modes at the distinct inputs [T, D]."""
        matrices = np.array([shape.matrix(inputs, inputs) for shape in shapes])
        usual = np.array([shape.usual**2 for shape in shapes])
        fixed = np.array([shape.smoothness is None or not shape.rate.any() for shape in shapes])
        first = np.tensordot(usual * fixed, matrices, 1) + 10 * LEVEL
        rest = np.tensordot(usual * ~fixed, matrices, 1)
        vectors = np.linalg.eigh(rest + APART * first)[1]
        # Each mode is freed of what the lesser ones tell of it. That keeps the determinant at 1.
        root = np.linalg.cholesky(vectors.T @ rest @ vectors + NOISE * np.eye(len(inputs)))
        vectors = solve_triangular(root / root.diagonal(), vectors.T, lower=True).T
        power = np.einsum("knt,nt->kt", matrices @ vectors, vectors).clip(0)
        white = np.sum(vectors**2, axis=0)
        return cls(
            vectors,
            np.vstack([power, white]),
            vectors.sum(axis=0) ** 2,
            matrices.astype(np.float32),
        )


class ModalPosterior:
    """The posterior of a table's holes, with the likelihood of its readings.

    Args:
        modes: The modes of its rows.
        table: The scaled readings [C, T], with NaN at the holes.
        amplitude: The amplitudes [K + 1, C, C], of which the last is the noise.

    Attributes:
        channel: Each hole's channel [m], in the order of `np.nonzero`.
        completed: The table with the posterior mean in its holes.

    Raises:
        numpy.linalg.LinAlgError: If the amplitudes give no valid covariance.
    """

    def __init__(self, modes: Modes, table: Array, amplitude: Array) -> None:
        self.modes = modes
        self._amplitude = amplitude
        own = (LEVEL * modes.level + NOISE_FLOOR)[:, None, None] * np.eye(len(table))
        self._root = np.linalg.cholesky(np.tensordot(modes.power, amplitude, (0, 0)) + own)
        self._white = np.linalg.inv(self._root)
        self._precision = self._white.transpose(0, 2, 1) @ self._white
        missing = self._missing = np.isnan(table)
        self.channel, self._row = np.nonzero(missing)
        self._at_holes = modes.vectors[self._row]
        present, starts = np.unique(self.channel, return_index=True)
        self._slices = dict(zip(present, map(slice, starts, [*starts[1:], None]), strict=False))
        self._factor = linalg.cholesky(self._among_holes) if missing.any() else np.empty((0, 0))
        self.completed = self._completing(table)

    @cached_property
    def covariance(self) -> Array:
        """The covariance [m, m] of the holes' readings."""
        return linalg.inverse(self._factor) if len(self.channel) else self._factor

    def exact_mean(self) -> Array:
        """Return the completed table [C, T] under the true covariance, with no approximation.

        It is found by conjugate gradients, which the modes precondition.
        """
        seen, matrices = ~self._missing, self.modes.matrices.astype(float)
        residual = seen * self.completed
        found, direction, size = np.zeros_like(residual), np.zeros_like(residual), np.inf
        for _ in range(ITERATIONS):
            solved = seen * (self.modes.vectors @ self._pull(self._completing(residual))).T
            size, before = np.vdot(residual, solved), size
            if not size > SETTLED * seen.sum():
                break
            direction = solved + size / before * direction
            image = self._times_covariance(direction, matrices)
            step = size / np.vdot(direction, image)
            found += step * image
            residual -= step * image * seen
        # What is left of the residual is carried into the holes by the modes.
        return found + self._completing(residual)

    @property
    def variance(self) -> Array:
        """The variance [C, T] of a reading at each hole, and 1 at the other cells."""
        found = np.ones(self.completed.shape)
        if len(self.channel):
            found[self.channel, self._row] = linalg.inverse_diagonal(self._factor)
        return found

    @property
    def value(self) -> float:
        """The negative log likelihood of the readings."""
        count = self.completed.size - len(self.channel)
        misfit = np.vdot(self._pull(self.completed), (self.completed @ self.modes.vectors).T)
        spread = np.log(np.einsum("tii->ti", self._root)).sum()
        spread += np.log(self._factor.diagonal()).sum()
        return float(misfit / 2 + spread + count * linalg.LOG_2PI / 2)

    def gradient(self) -> Array:
        """Return the gradient [K + 1, C, C] of `value` in the amplitudes."""
        doubt = np.zeros_like(self._precision)  # what the holes leave unknown of each mode
        starts = [own.start for own in self._slices.values()]
        for c, own in self._slices.items():
            shared = (self.covariance[:, own] @ self._at_holes[own]) * self._at_holes
            doubt[:, c, list(self._slices)] = np.add.reduceat(shared, starts).T
        pull = self._pull(self.completed)
        weights = self._precision - self._precision @ doubt @ self._precision
        weights -= pull[:, :, None] * pull[:, None, :]
        return np.tensordot(self.modes.power, weights, 1) / 2

    def curvature(self, derivative: Array) -> Array:
        """Return the average information [P, P], given the amplitudes' derivatives.

        It is that of a full table, scaled to the share of this one that was read.
        """
        found = information(self._white, self._pull(self.completed), self.modes.power, derivative)
        return found * (1 - len(self.channel) / self.completed.size)

    def _completing(self, table: Array) -> Array:
        """Return a table [C, T] with the mean in its holes that its other cells give."""
        found = np.where(self._missing, 0.0, table)
        if len(self.channel):
            pull = (self.modes.vectors @ self._pull(found)).T[self._missing]
            found[self._missing] = -cho_solve((self._factor, True), pull, check_finite=False)
        return found

    def _pull(self, table: Array) -> Array:
        """Return Q times a full table, by mode [T, C]."""
        return np.einsum("tij,jt->ti", self._precision, table @ self.modes.vectors)

    def _times_covariance(self, table: Array, matrices: Array) -> Array:
        shapes = np.sum(self._amplitude[:-1] @ (table @ matrices), axis=0)
        own = LEVEL * table.sum(axis=1, keepdims=True) + NOISE_FLOOR * table
        return shapes + self._amplitude[-1] @ table + own

    def _among_holes(self) -> Array:
        """Return Q_mm, of which only the lower triangle is filled."""
        found = np.zeros((len(self.channel),) * 2)
        for c, own in self._slices.items():
            later = slice(own.start, None)
            weighted = self._precision[:, c].T[self.channel[later]] * self._at_holes[later]
            found[own, later] = self._at_holes[own] @ weighted.T
        return found.T


def information(white: Array, pull: Array, power: Array, derivative: Array) -> Array:
    """Return the average information [P, P] of T independent modes.

    Args:
        white: The inverse Cholesky factors [T, C, C] of their covariances.
        pull: Their values times their inverse covariances [T, C].
        power: Their variances [K + 1, T] in each shape.
        derivative: Each amplitude's derivatives [K + 1, P / (K + 1), C, C].
    """
    K, each, C, _ = derivative.shape
    # Single precision halves the time, and the curvature only steers the search.
    push = pull.astype(np.float32) @ derivative.reshape(-1, C).T.astype(np.float32)
    push = push.reshape(-1, K, each, C)
    push *= power.T[:, :, None, None]
    push = white.astype(np.float32) @ push.reshape(-1, K * each, C).transpose(0, 2, 1)
    push = push.reshape(-1, K * each)
    return (push.T @ push).astype(float) / 2


class ModalLikelihood:
    """The negative log likelihood of some tables, each with its modes, taken as independent."""

    def __init__(self, parts: Sequence[tuple[Modes, Array]]) -> None:
        self.parts = parts
        self._calls, self._curvature = 0, np.empty((0, 0))

    def slopes(self, amplitude: Array, derivative: Array) -> tuple[float, Array, Array]:
        """Return what `LinearLikelihood.slopes` does, with a curvature that may be a little old."""
        found = [ModalPosterior(modes, table, amplitude) for modes, table in self.parts]
        gradient = np.einsum("kpij,kij->kp", derivative, sum(one.gradient() for one in found))
        if gradient.size < MANY or not self._calls % REFRESHED:
            self._curvature = np.sum([one.curvature(derivative) for one in found], axis=0)
        self._calls += 1
        return sum(one.value for one in found), gradient.ravel(), self._curvature
