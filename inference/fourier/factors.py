"""Describe hundreds of channels by a few common factors, where nothing more can be told of them.

A band's C² coherences are each uncertain, and together their errors spoil a prediction. If all but
a few of the eigenvalues lie where chance alone would put them (Marchenko and Pastur 1967), the rest
of the matrix is such error, and is dropped. Stations that follow their neighbours are left alone.
"""

import numpy as np

from ...common import Array
from ...tables.limits import WIDE

MOST_FACTORS = 0.1  # as a share of the channels
MARGIN, ITERATIONS = 1.15, 3  # over the largest eigenvalue of chance; of the factor analysis


def factored(coherence: Array, counts: Array) -> Array:
    """Return the matrices [B, C, C] as a few factors and a diagonal, or else as they are.

    `counts` [B] says how many bins each rests on.
    """
    C = coherence.shape[1]
    if C < WIDE:
        return coherence
    found = np.empty_like(coherence)
    for b in np.argsort(-counts):  # the best known first, since they are the likeliest to refuse
        matrix = coherence[b] if coherence[b].imag.any() else coherence[b].real
        loadings, own = _analysed(matrix, 2 * counts[b])
        if loadings.shape[1] > MOST_FACTORS * C:
            return coherence
        found[b] = loadings @ loadings.conj().T + np.diag(own)
    return found


def _analysed(matrix: Array, count: float) -> tuple[Array, Array]:
    """Return the loadings [C, r] that stand out of chance, and each channel's own variance [C]."""
    edge = MARGIN * (1 + np.sqrt(len(matrix) / count)) ** 2
    whole, own = matrix.diagonal().real, 1 / np.linalg.inv(matrix).diagonal().real
    for _ in range(ITERATIONS):
        root = np.sqrt(own)
        values, vectors = np.linalg.eigh(matrix / np.outer(root, root))
        clear = values > edge * np.median(values)
        loadings = (
            root[:, None] * vectors[:, clear] * np.sqrt(values[clear] - values[~clear].mean())
        )
        own = np.maximum(whole - np.sum(np.abs(loadings) ** 2, axis=1), 1e-4 * whole)
    return loadings, own
