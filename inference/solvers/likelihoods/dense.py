"""The exact likelihood of any GPflow kernel, from its whole covariance matrix."""

from typing import Any

import numpy as np

from ....common import Array
from ... import linalg
from ...data import Data, measured_together
from ..base import Likelihood


class DenseLikelihood(Likelihood):
    """The exact negative log likelihood of all the data, for any GPflow kernel.

    With r the values less their channels' means, it is

        ½ rᵀK⁻¹r + ½ log det K + ½ N log 2π

    K [N, N] is the kernel's matrix, plus the learned noise between observations that were measured
    together, plus the known noise on the diagonal.

    A solver's `likelihood` may return `DenseLikelihood(data)`, or `DenseLikelihood(data[rows])` to
    train on a subset. An evaluation takes time N³ and memory N², and TensorFlow has to
    differentiate every entry of the kernel's matrix. For a subclass of `Stationary`, prefer
    `StationaryLikelihood`. It is several times faster, and it hands over the kernel's terms,
    without which the anchor (`fit.anchor`) does not apply.

    Args:
        data: The scaled observations. The kernel is given later, to `describe`.

    Attributes:
        size: The number of observations, N.
    """

    reads = ("x",)

    def __init__(self, data: Data) -> None:
        self.data, self.x, self.size = data, data.x, len(data)
        self.row, self.column = measured_together(data.x)

    def describe(self, kernel: Any) -> dict[str, Any]:
        """Return one part, "gram": the kernel's matrix [N, N] at the data, without noise."""
        return {"gram": kernel(self.x)}

    def evaluate(self, parts: dict[str, Array], gradient: bool) -> tuple[float, dict[str, Array]]:
        """Return the negative log likelihood and, if asked, its gradient.

        Args:
            parts: The arrays "gram" [N, N], "mean" [C] and "noise" [C, C].
            gradient: Whether the gradient is wanted. If not, its dict is empty.

        Returns:
            The value, and its gradient in each of the three parts, by the same names and shapes. In
            the two symmetric matrices, an entry and its mirror image count as one variable: only
            the sum of their two gradients has meaning. For "gram" it is all in the upper triangle.

        Raises:
            numpy.linalg.LinAlgError: If K is not positive definite even with jitter.
        """
        channel = self.data.channel
        pair = channel[self.row], channel[self.column]

        def build() -> Array:
            matrix = parts["gram"].copy().T
            matrix[self.row, self.column] += parts["noise"][pair]
            np.einsum("ii->i", matrix)[:] += self.data.known_noise
            return matrix

        residual = self.data.y - parts["mean"][channel]
        value, weights, alpha = linalg.likelihood(build, residual, gradient)
        if not gradient:
            return value, {}
        # K is symmetric, so one triangle counted twice stands for both.
        weights = np.triu(weights.T)
        np.einsum("ii->i", weights)[:] *= 0.5
        by_noise = np.zeros_like(parts["noise"])
        np.add.at(by_noise, pair, weights[self.row, self.column])
        by_mean = -np.bincount(channel, alpha, len(parts["mean"]))
        return value, {"gram": weights, "mean": by_mean, "noise": by_noise}
