"""The exact likelihood of any GPflow kernel."""

from typing import Any

import numpy as np

from ....common import Array
from ... import linalg
from ...data import Data, measured_together
from ..base import Likelihood


class DenseLikelihood(Likelihood):
    """For kernels with no table of terms: the gradient in K goes back through TensorFlow."""

    def __init__(self, data: Data) -> None:
        self.data, self.size = data, len(data)
        self.row, self.column = measured_together(data.x)

    def describe(self, kernel: Any) -> dict[str, Any]:
        return {"gram": kernel(self.data.x)}

    def evaluate(self, parts: dict[str, Array], gradient: bool) -> tuple[float, dict[str, Array]]:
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
        # One triangle, counted twice, does for a symmetric matrix.
        weights = np.triu(weights.T)
        np.einsum("ii->i", weights)[:] *= 0.5
        by_noise = np.zeros_like(parts["noise"])
        np.add.at(by_noise, pair, weights[self.row, self.column])
        by_mean = -np.bincount(channel, alpha, len(parts["mean"]))
        return value, {"gram": weights, "mean": by_mean, "noise": by_noise}
