"""The likelihood of a change-point kernel, in which one series passes between two regimes.

The regimes f₀ and f₁ are the two channels of a stationary kernel, so they may be correlated. The
series is s₀(x) f₀(x) + s₁(x) f₁(x), where the weights s are called the regimes' shares.
"""

from functools import partial
from typing import Any

import numpy as np

from ....common import Array
from ... import linalg
from ...data import Data
from ...lattice import Lattice
from ..base import Likelihood
from .lags import LagTable

STRIP = 16_000  # matrix entries handled at a time, few enough to stay in the processor's cache
ANGLE_COST = 12  # a row or column of a patch costs as much as this many of its entries


class RegimeLikelihood(Likelihood):
    """The exact negative log likelihood of one channel, for a kernel that `has_regimes`.

    With s_i [N] the shares of regime i, K_ij [N, N] the covariance between regimes i and j, and ∘
    the product entry by entry, the covariance before noise is

        K = Σ_ij (s_i s_jᵀ) ∘ K_ij

    Each K_ij is a look-up in a `LagTable`, which is much faster than differentiating K in
    TensorFlow. K is built in strips of rows of its upper triangle, which is the lower triangle in
    LAPACK's column-major order. With one input, values within a hundredth of a step of a `Lattice`
    are treated as on it when lags are worked out.

    Args:
        data: The scaled observations. A copy is kept, in falling order of the first input.
    """

    reads = ("x",)

    def __init__(self, data: Data) -> None:
        self.data = data[np.argsort(-data.x[:, 0], kind="stable")]
        self.table, index = _lay_out(self.data.inputs)
        height = max(1, STRIP // len(data))
        self.strips = [
            (slice(a, a + height), slice(a, None), index[a : a + height, a:].copy())
            for a in range(0, len(data), height)
        ]
        # Entries above the diagonal count twice, which cancels the gradient's half.
        self.triangle = np.tri(height).T - 0.5 * np.eye(height)
        self.x, self.size = self.data.x, len(data)

    def describe(self, kernel: Any) -> dict[str, Any]:
        """Return the regimes' table of "terms", and their "shares" [2, N] at the observations."""
        return {"terms": kernel.regimes.terms(), "shares": kernel.shares(self.x)}

    def evaluate(self, parts: dict[str, Any], gradient: bool) -> tuple[float, dict[str, Array]]:
        """Return the value and, if asked, its gradient in the terms, shares, mean and noise.

        Raises:
            numpy.linalg.LinAlgError: If the covariance is not positive definite even with jitter.
        """
        terms, shares = parts["terms"], parts["shares"]
        table = self.table.values(terms).reshape(2, 2, -1)
        noise = parts["noise"][0, 0] + self.data.known_noise
        build = partial(self._matrix, table, shares, noise)
        value, weights, alpha = linalg.likelihood(build, self.data.y - parts["mean"][0], gradient)
        if not gradient:
            return value, {}
        by_table, by_shares = self._pull_back(weights.T, table, shares)
        return value, {
            **self.table.gradient(terms, by_table.ravel()),
            "shares": by_shares,
            "mean": -alpha.sum(keepdims=True),
            "noise": np.array([[0.5 * np.trace(weights)]]),
        }

    def _matrix(self, table: Array, shares: Array, noise: Array) -> Array:
        """Return K plus the noise, in column-major order, valid only in its lower triangle."""
        matrix = np.empty((self.size, self.size))
        for rows, columns, index in self.strips:
            entries = table.take(index, axis=-1, mode="clip")  # "clip" skips the bounds checks
            mixed = np.einsum("ijab,jb->iab", entries, shares[:, columns])
            np.einsum("iab,ia->ab", mixed, shares[:, rows], out=matrix[rows, columns])
        np.einsum("ii->i", matrix)[:] += noise
        return matrix.T

    def _pull_back(self, weights: Array, table: Array, shares: Array) -> tuple[Array, Array]:
        """Return the gradients of Σ weights ∘ K / 2 in the table [2, 2, L] and shares [2, N]."""
        by_table, by_shares = np.zeros_like(table), np.zeros_like(shares)
        for rows, columns, index in self.strips:
            strip, height = weights[rows, columns].copy(), len(index)
            strip[:, :height] *= self.triangle[:height, :height]
            for i, j in np.ndindex(2, 2):
                left, right = shares[i, rows], shares[j, columns]
                weighted = table[i, j].take(index, mode="clip")
                weighted *= strip
                by_shares[i, rows] += weighted @ right
                by_shares[j, columns] += left @ weighted
                np.multiply(strip, right, out=weighted)
                weighted *= left[:, None]
                np.add.at(by_table[i, j], index.ravel(), weighted.ravel())
        return by_table, by_shares


def _lay_out(inputs: Array) -> tuple[LagTable, Array]:
    """Return a table [2, 2, L] of lags, and where in L each inputs[a] − inputs[b] is, [N, N].

    The inputs [N, D] must be in falling order of their first column. Only a ≤ b is laid out.
    """
    size = len(inputs)
    lattice = Lattice.of(inputs, rounded=True) if inputs.shape[1] == 1 else None
    if lattice is None:
        # A patch fills its lower triangle and the upper is needed, so reverse the order.
        rows = columns = inputs[::-1]
        index = np.triu(np.arange(size**2)[::-1].reshape(size, size))
    else:
        lags, index = np.unique(np.triu(lattice.cells - lattice.cells.T), return_inverse=True)
        # Lag a·width + b is row a and column b of a patch, and rows with no lag are left out.
        width = min(2 ** np.arange(10), key=lambda width: _cost(lags, width))
        used, row = np.unique(lags // width, return_inverse=True)
        rows, columns = used[:, None] * width * lattice.step, -np.c_[:width] * lattice.step
        index = (row * width + lags % width)[index.reshape(size, size)]
    table = LagTable()
    table.add([(0, 0), (0, 1), (1, 0), (1, 1)], rows, columns, lower=lattice is None)
    return table, index


def _cost(lags: Array, width: int) -> int:
    """Estimate the work of evaluating these lags as a patch of the given width."""
    rows = 1 + int(np.count_nonzero(np.diff(lags // width)))
    return rows * width + ANGLE_COST * (rows + width)
