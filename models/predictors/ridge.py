"""Ridge regression, with the ridge chosen by cross-validation over stretches of a record."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from ...common import Array

FOLDS, STRETCHES = 3, 12  # whole stretches are left out, as neighbouring steps are too alike


@dataclass(frozen=True, eq=False)
class Ridge:
    """A ridge regression on p columns.

    Attributes:
        weights: The columns' weights [p].
        penalty: The ridge [p] that did best.
        left: The share of y² that it leaves in cross-validation.
        carry: The factor, from 0 to 1, under which a fit to one half of the record best predicts
            the other half.
    """

    weights: Array
    penalty: Array
    left: float
    carry: float

    @classmethod
    def fit(cls, design: Array, y: Array, options: Array) -> "Ridge":
        """Regress y [n] on a design [n, p], whose rows are in order of time.

        Each of the `options` [R, p] says how strongly each column is penalised.
        """
        n, p = design.shape
        grams = np.zeros((2, FOLDS, p, p))
        sums = np.zeros((2, FOLDS, p))
        edges = np.linspace(0, n, STRETCHES + 1).astype(int)
        for stretch, rows in enumerate(map(slice, edges[:-1], edges[1:])):
            place = 2 * stretch // STRETCHES, stretch % FOLDS
            grams[place] += design[rows].T @ design[rows]
            sums[place] += y[rows] @ design[rows]
        folds = grams.sum(axis=0), sums.sum(axis=0)
        halves = grams.sum(axis=1), sums.sum(axis=1)
        gram = folds[0].sum(axis=0)
        total = folds[1].sum(axis=0)

        def tested(penalty: Array, grams: Array, sums: Array) -> tuple[float, float]:
            """Return Σ f² and Σ f y, where f predicts each part from all the others."""
            matrices = gram - grams + np.diag(n * (penalty + 1e-5))
            weights = np.array(list(map(_solved, matrices, total - sums)))[..., None]
            squares = np.sum(weights * (grams @ weights))
            products = np.sum(weights * sums[..., None])
            return float(squares), float(products)

        errors = np.array([tested(penalty, *folds) for penalty in options]) @ [1, -2]
        best = options[errors.argmin()]
        squares, products = tested(best, *halves)
        return cls(
            weights=np.linalg.solve(gram + np.diag(n * (best + 1e-5)), total),
            penalty=best,
            left=1 + errors.min() / float(y @ y + 1e-30),
            carry=float(np.clip(products / (squares + 1e-30), 0, 1)),
        )


def _solved(matrix: Array, right: Array) -> Array:
    """Solve by Cholesky's method, which is twice as quick, unless rounding defeats it."""
    _, found, failed = lapack.dposv(matrix, right, lower=True)
    return np.linalg.solve(matrix, right) if failed else found
