"""Ridge regression, with the ridge chosen by cross-validation over stretches of a record."""

import numpy as np

from ...common import Array

FOLDS, STRETCHES = 3, 12  # whole stretches are left out, as neighbouring steps are too alike


def ridge(design: Array, y: Array, options: Array) -> tuple[Array, Array, float]:
    """Return a ridge regression's weights [p], the best ridge [p], and the share of y² it leaves.

    Each of the `options` [R, p] says how strongly each column of the design [n, p] is penalised.
    They are compared by cross-validation.
    """
    n, p = design.shape
    grams = np.zeros((FOLDS, p, p))
    sums = np.zeros((FOLDS, p))
    edges = np.linspace(0, n, STRETCHES + 1).astype(int)
    for stretch, rows in enumerate(map(slice, edges[:-1], edges[1:])):
        grams[stretch % FOLDS] += design[rows].T @ design[rows]
        sums[stretch % FOLDS] += y[rows] @ design[rows]
    gram = grams.sum(axis=0)
    total = sums.sum(axis=0)

    def error(penalty: Array) -> float:
        matrices = gram - grams + np.diag(n * (penalty + 1e-5))
        weights = np.linalg.solve(matrices, (total - sums)[..., None])
        return float(np.sum(weights * (grams @ weights - 2 * sums[..., None])))

    errors = [error(penalty) for penalty in options]
    best = options[np.argmin(errors)]
    weights = np.linalg.solve(gram + np.diag(n * (best + 1e-5)), total)
    return weights, best, 1 + min(errors) / float(y @ y + 1e-30)
