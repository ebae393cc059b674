"""The likelihood of a sum of stationary kernels, each of which acts within a window."""

from dataclasses import replace
from typing import Any

import numpy as np

from ....common import Array
from ...data import Data
from .dense import DenseLikelihood
from .lags import lay_out


class WindowLikelihood(DenseLikelihood):
    """The exact negative log likelihood of a kernel that `has_windows`, such as `MOHSM`.

    With g_p [N] the windows and ∘ the product entry by entry, the covariance before noise is

        K = Σ_p (g_p g_pᵀ) ∘ K_p

    Each K_p is a look-up in a `LagTable`, which is much faster than differentiating K in
    TensorFlow.

    Args:
        data: The scaled observations.
    """

    reads = ("x",)

    def __init__(self, data: Data) -> None:
        super().__init__(data)
        self.table, (self.index,) = lay_out(data.x, [np.arange(len(data))])

    def describe(self, kernel: Any) -> dict[str, Any]:
        """Return all the windows' "terms" as one table, and the "windows" [P, N] themselves."""
        return {"terms": kernel.joined(), "windows": kernel.windows(self.x)}

    def evaluate(self, parts: dict[str, Any], gradient: bool) -> tuple[float, dict[str, Array]]:
        """Return the value and, if asked, its gradient in the terms, windows, mean and noise."""
        from .triangles import add_back, look_up  # only training waits for Numba

        windows, tables = parts["windows"], parts["terms"].tables()
        pieces = zip(*(np.split(one, len(windows), axis=2) for one in tables.values()), strict=True)
        terms = [replace(parts["terms"], **dict(zip(tables, one, strict=True))) for one in pieces]
        matrices = np.zeros((len(windows), self.size, self.size))  # upper triangles
        for own, matrix in zip(terms, matrices, strict=True):
            look_up(self.table.values(own), self.index, matrix)
        gram = np.einsum("pa,pab,pb->ab", windows, matrices, windows)
        value, gradients = super().evaluate(parts | {"gram": gram}, gradient)
        if not gradient:
            return value, {}

        weights, by_terms, by_windows = gradients.pop("gram"), [], []
        for own, matrix, window in zip(terms, matrices, windows, strict=True):
            matrix *= weights
            by_windows.append(matrix @ window + window @ matrix)
            np.multiply(weights, window[:, None] * window, out=matrix)
            np.einsum("ii->i", matrix)[:] *= 2  # which `add_back` halves
            add_back(matrix, self.index, by_table := np.zeros(self.table.size))
            by_terms.append(self.table.gradient(own, by_table))
        joined = {name: np.concatenate([one[name] for one in by_terms], axis=2) for name in tables}
        return value, gradients | joined | {"windows": np.array(by_windows)}
