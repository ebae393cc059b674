"""A Gaussian process over whole blocks, which forecasts a day from the past days most like it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import solve
from scipy.spatial.distance import cdist

from ...common import Array
from ...common.stored import learned

NOISE, FORGETTING = 0.5, 600.0  # a block's noise variance, which grows by e over so many blocks


@dataclass(frozen=True, eq=False)
class Analogues:
    """The posterior mean for N past blocks of B steps. Its kernel's constants are fixed.

    Attributes:
        inputs: Their features [N, F].
        numbers: Their places in time [N], in blocks.
        length: The lengthscale in the features.
        pull: K⁻¹y [N, B].
        variances: Those of the kernel's parts: likeness of features, a line in them, and nearness
            in time.
        lasting: The lengthscale in time.
    """

    inputs: Array
    numbers: Array
    length: float
    pull: Array = learned()
    variances: tuple[float, ...] = (20.0, 0.02, 0.3)
    lasting: float = 60.0

    @classmethod
    def fit(cls, inputs: Array, numbers: Array, y: Array, read: Array) -> "Analogues":
        """Condition on blocks y [N, B], of which the shares `read` [N] are readings."""
        length = 2 * float(np.median(cdist(inputs[::3], inputs[::3]))) + 1e-9
        found = cls(inputs.astype(np.float32), numbers, length)
        noise = NOISE * np.exp((numbers.max() - numbers) / FORGETTING) / (read + 1e-3)
        matrix = found._covariance(found.inputs, numbers) + np.diag(noise)
        return replace(found, pull=solve(matrix, y, assume_a="sym", check_finite=False))

    def __call__(self, inputs: Array, numbers: Array) -> Array:
        """Return the blocks [m, B] that have these features [m, F] and places [m]."""
        return self._covariance(inputs, numbers) @ self.pull

    def _covariance(self, inputs: Array, numbers: Array) -> Array:
        inputs, own = inputs.astype(float), self.inputs.astype(float)
        line = inputs @ own.T
        squares = np.sum(inputs**2, axis=1)[:, None] + np.sum(own**2, axis=1) - 2 * line
        alike = np.exp(-np.sqrt(squares.clip(0)) / self.length)
        near = np.exp(-np.abs(numbers[:, None] - self.numbers) / self.lasting)
        return self.variances[0] * alike + self.variances[1] * line + self.variances[2] * near
