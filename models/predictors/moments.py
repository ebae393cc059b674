"""The mean and the covariance of a table with holes, and the regression that they imply."""

import numpy as np

from ...common import Array
from ...common.arrays import distinct_rows


def moments(table: Array) -> tuple[Array, Array]:
    """Return the mean and covariance of columns with NaNs, by expectation maximisation."""
    n, C = table.shape
    mean, covariance = np.zeros(C), np.eye(C)
    for _ in range(20 if np.isnan(table).any() else 1):
        filled, spreads, pattern = completed(table, mean, covariance)
        mean = filled.mean(axis=0)
        scatter = (filled - mean).T @ (filled - mean)
        scatter += np.tensordot(np.bincount(pattern), spreads, axes=1)
        # A little extra on the diagonal steadies it with few rows, or with duplicate channels.
        covariance = scatter / n + np.diag(scatter.diagonal()) * C / n**2 + 1e-6 * np.eye(C)
    return mean, covariance


def completed(table: Array, mean: Array, covariance: Array) -> tuple[Array, Array, Array]:
    """Fill the NaNs in a table [n, C] with their conditional means under a Gaussian.

    Returns:
        The filled table, the conditional covariance [P, C, C] for each of the P patterns of NaNs,
        and the number of each row's pattern [n].
    """
    missing = np.isnan(table)
    absent, pattern = distinct_rows(missing)
    block = absent[:, :, None] & absent[:, None, :]
    precision = np.linalg.inv(covariance)
    spreads = block * np.linalg.inv(np.where(block, precision, np.eye(len(mean))))
    centred = np.where(missing, 0.0, table - mean)
    pull, rows = centred @ precision, np.flatnonzero(missing.any(axis=1))
    for chunk in np.array_split(rows, len(rows) // 2000 + 1):
        centred[chunk] -= np.einsum("nij,nj->ni", spreads[pattern[chunk]], pull[chunk])
    return mean + centred, spreads, pattern
