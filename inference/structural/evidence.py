"""The likelihood of a `structural` kernel's amplitudes, with its gradient and its curvature.

The covariance K is linear in the amplitudes. With α = K⁻¹y and W = ½ (K⁻¹ − ααᵀ), the gradient of
the negative log likelihood in B_k[i, j] is the sum of W ∘ S_k over that pair of channels. The
curvature is the average information, ½ (∂K α)ᵀ K⁻¹ (∂K α), as in Gilmour, Thompson and Cullis
(1995). It costs little more than the gradient, and Newton's method needs few steps with it.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import blas, lapack

from ...common import Array
from ...kernels.structure import LEVEL, Shape, sites
from .. import linalg
from ..data import Data, occasions
from ..solvers.likelihoods.stationary import Group

NOISE_FLOOR = 1e-6  # added to each noise variance, as a fraction of the channel's variance


class LinearLikelihood:
    """The negative log likelihood of some data, as a sum over groups of its rows.

    Args:
        data: The scaled readings.
        shapes: The K shapes. The noise counts as one more.
        delay: Each channel's delay [C, D].
        groups: The solver's groups. By default there is one of all the rows, which is exact.
    """

    def __init__(
        self, data: Data, shapes: list[Shape], delay: Array, groups: Sequence[Group] | None = None
    ) -> None:
        inputs, occasion = data.inputs - delay[data.channel], occasions(data.x)
        self.blocks = [
            _Stacked(data, inputs, occasion, shapes, group)
            for group in groups or [Group(np.arange(len(data)))]
        ]

    def value(self, amplitude: Array) -> float:
        """Return the negative log likelihood, given the amplitudes [K + 1, C, C]."""
        return sum(block.factorised(amplitude)[0] for block in self.blocks)

    def slopes(self, amplitude: Array, derivative: Array) -> tuple[float, Array, Array]:
        """Return the value, and its gradient [P] and curvature [P, P] in some parameters.

        `derivative` [K + 1, P / (K + 1), C, C] is that of each amplitude in its own parameters.
        """
        values, gradients, pushes = zip(
            *(block.slopes(amplitude, derivative) for block in self.blocks), strict=True
        )
        push = np.vstack(pushes)
        gradient = np.einsum("kpij,kij->kp", derivative, sum(gradients)).ravel()
        return sum(values), gradient, push.T @ push / 2


class _Stacked:
    """One group's shapes, with its rows sorted by channel so that each channel is a slice."""

    def __init__(
        self, data: Data, inputs: Array, occasion: Array, shapes: list[Shape], group: Group
    ) -> None:
        self.order = np.argsort(data.channel[group.rows], kind="stable")
        rows, self.given = group.rows[self.order], group.given
        self.back = np.argsort(self.order)
        self.data, self.channel = data[rows], data.channel[rows]
        present, starts = np.unique(self.channel, return_index=True)
        self.slices = dict(zip(present, map(slice, starts, [*starts[1:], None]), strict=True))
        distinct, site = sites(inputs[rows])
        self.matrices = np.empty((len(shapes) + 1, len(rows), len(rows)))
        for matrix, shape in zip(self.matrices, shapes, strict=False):
            matrix[:] = shape.matrix(distinct, distinct).take(site, axis=1)[site]
        self.matrices[-1] = occasion[rows, None] == occasion[rows]

    def factorised(self, amplitude: Array) -> tuple[float, Array, Array]:
        """Return the value, the Cholesky factor L and L⁻¹y, with the given rows first."""

        def build() -> Array:
            matrix = np.empty(self.matrices.shape[1:])
            for c, rows in self.slices.items():
                own = amplitude[:, c, self.channel]
                np.einsum("km,knm->nm", own, self.matrices[:, rows], out=matrix[rows])
                matrix[rows, rows] += LEVEL
            np.einsum("ii->i", matrix)[:] += self.data.known_noise + NOISE_FLOOR
            return (matrix.take(self.back, axis=1)[self.back] if self.given else matrix).T

        factor, y = linalg.cholesky(build), self.data.y
        white = blas.dtrsv(factor, y[self.back] if self.given else y, lower=True)
        own = slice(self.given, None)
        terms = white[own] ** 2 / 2 + np.log(np.sqrt(2 * np.pi) * factor.diagonal()[own])
        return float(terms.sum()), factor, white

    def slopes(self, amplitude: Array, derivative: Array) -> tuple[float, Array, Array]:
        """Return the value, its gradient [K + 1, C, C], and L⁻¹ ∂K α [n, P] of the scored rows."""
        value, factor, white = self.factorised(amplitude)
        inverse, given = np.tril(lapack.dtrtri(factor, lower=True, overwrite_c=True)[0]), self.given
        inverse = inverse.take(self.order, axis=1) if given else inverse
        alpha, earlier, scored = white @ inverse, white[:given] @ inverse[:given], inverse[given:]
        weights = scored.T @ scored
        weights -= np.array([alpha, earlier]).T @ np.array([alpha, -earlier])
        (K, C, _), n = amplitude.shape, len(alpha)
        member = np.eye(C)[self.channel]
        # The given rows bear on the scored ones from both sides of K, so their share counts twice.
        alpha += (np.sqrt(2) - 1) * earlier
        gradient, pulls = np.zeros((K, C, C)), np.zeros((K, C, n))
        for c, rows in self.slices.items():
            gradient[:, c] = np.einsum("nm,knm->km", weights[rows], self.matrices[:, rows]) @ member
            pulls[:, c] = alpha[rows] @ self.matrices[:, rows]
        push = np.empty((n, K, derivative.shape[1]))
        for c, rows in self.slices.items():
            push[rows] = (derivative[:, :, c] @ pulls[:, :, rows]).transpose(2, 0, 1)
        return value, gradient / 2, scored @ push.reshape(n, -1)
