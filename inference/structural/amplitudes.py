"""The parameters of the amplitudes, and their prior.

Each shape, and the noise, has a covariance B = F Fᵀ between the C channels, with

    F = diag(exp d) · G · (I + E) · diag(exp m)

G is fixed. Its columns are the principal patterns of the channels' changes, so that G Gᵀ is their
correlation. d scales the channels, m scales the patterns, and E, which is zero on and above its
diagonal, mixes them. Under the Gaussian prior, the shapes have much the same m and E.
"""

import numpy as np
from scipy.linalg import block_diag
from scipy.spatial import KDTree

from ...common import Array
from ...kernels.structure import USUAL_NOISE
from ..data import Data, spacing
from ..simultaneous import Simultaneous

SIZE = 1.5  # the prior's standard deviation of what a shape adds to the d of all channels
# Those of d, m and E: a shape's own part, the part that all shapes share, and those of the noise.
OWN, SHARED, OF_NOISE = (0.7, 0.5, 0.4), (0.5, 0.7, 0.4), (1.05, 0.5, 0.7)
MOST_PARAMETERS = 900
SHARES = (0.9, 0.4)  # the usual roots of a and b, in `SharedAmplitudes`
MOST_SITES = 1500  # that the channels' correlation is measured at


class Amplitudes:
    """A map from a vector of P parameters to the amplitudes of K shapes, and then of the noise.

    Args:
        usual: The prior's median standard deviation of each shape [K].
        correlation: The channels' correlation [C, C] that the prior is centred on.

    Attributes:
        centre: The prior's mean [P].
        precision: The inverse [P, P] of its covariance.
    """

    def __init__(self, usual: list[float], correlation: Array) -> None:
        K, C = len(usual), len(correlation)
        values, vectors = np.linalg.eigh(correlation)
        values, vectors = values[::-1], vectors[:, ::-1]
        noise = (values + 1) / 2  # noise is less alike between channels than their signals are
        self.basis = vectors * np.sqrt([values] * K + [noise])[:, None, :]
        # With many channels, only the strongest patterns mix with the others.
        columns = int(np.clip(MOST_PARAMETERS / ((K + 1) * C) - 2, 0, C))
        self.row, self.column = np.nonzero(np.tri(C, k=-1) * (np.arange(C) < columns))
        self.patterns = C if C > 1 else 0
        self.each = C + self.patterns + len(self.row)
        centre = np.zeros((K + 1, self.each))
        centre[:, :C] = np.log([*usual, USUAL_NOISE])[:, None]
        self.centre = centre.ravel()

        def spreads(channel: float, pattern: float, mix: float) -> Array:
            counts = [C, self.patterns, len(self.row)]
            return np.diag(np.repeat([channel * (C > 1), pattern, mix], counts) ** 2)

        size = block_diag(np.full((C, C), SIZE**2), np.zeros((self.each - C,) * 2))
        own = size + spreads(*OWN)
        shared = spreads(*SHARED)
        # The inverse of I ⊗ own + 11ᵀ ⊗ shared.
        apart, together = np.linalg.inv(own), np.linalg.inv(own + K * shared)
        shapes = np.kron(np.eye(K), apart) + np.kron(np.full((K, K), 1 / K), together - apart)
        noise = np.linalg.inv(size + spreads(*OF_NOISE))
        self.precision = block_diag(shapes, noise)

    def __call__(self, vector: Array) -> tuple[Array, Array]:
        """Return the amplitudes [K + 1, C, C], and their derivatives [K + 1, P / (K + 1), C, C].

        An amplitude depends only on its own run of the parameters.
        """
        K, C = self.basis.shape[:2]
        d, m, e = np.split(vector.reshape(K, -1), [C, C + self.patterns], axis=1)
        weight = np.exp(m) if self.patterns else np.ones((K, 1))
        mixing = np.tile(np.eye(C), (K, 1, 1))
        mixing[:, self.row, self.column] = e
        scaled = np.exp(d)[:, :, None] * self.basis
        factor = scaled @ mixing * weight[:, None, :]
        amplitude, columns = factor @ factor.transpose(0, 2, 1), factor.transpose(0, 2, 1)
        # Each derivative is u vᵀ + v uᵀ.
        moved = scaled.transpose(0, 2, 1)[:, self.row] * weight[:, self.column, None]
        own = columns[:, : self.patterns]
        u = np.hstack([np.tile(np.eye(C), (K, 1, 1)), own, moved])
        v = np.hstack([amplitude, own, columns[:, self.column]])
        half = u[..., None] * v[..., None, :]
        return amplitude, half + half.transpose(0, 1, 3, 2)

    def start(self, deviations: Array) -> Array:
        """Return the parameters that give the channels about these deviations [K + 1, C]."""
        vector = self.centre.reshape(len(deviations), -1).copy()
        vector[:, : deviations.shape[1]] = np.log(deviations)
        return vector.ravel()

    def given(self, data: Data) -> "Amplitudes":
        """Return the map for a new fit to other readings. Here that is the same map."""
        return self


class SharedAmplitudes(Amplitudes):
    """The amplitudes of a table with too many channels for each to have parameters of its own.

    Each shape, and the noise, has B = D (a R + b I) D. R is the channels' correlation, and D has
    the deviations that their own fits found. Only the sizes a and b are learned.

    Args:
        deviations: Each channel's own deviation [K + 1, C] in each shape, and in the noise.
        correlation: R [C, C].
    """

    def __init__(self, deviations: Array, correlation: Array) -> None:
        self.deviations = deviations
        outer = deviations[:, :, None] * deviations[:, None, :]
        self.parts = np.stack([outer * correlation, outer * np.eye(len(correlation))], axis=1)
        self.centre = np.tile(np.log(SHARES), len(deviations))
        self.precision = np.eye(len(self.centre)) / SIZE**2

    def __call__(self, vector: Array) -> tuple[Array, Array]:
        """Return the amplitudes [K + 1, C, C], and their derivatives [K + 1, 2, C, C]."""
        parts = np.exp(2 * vector).reshape(-1, 2, 1, 1) * self.parts
        return parts.sum(axis=1), 2 * parts

    def start(self, deviations: Array) -> Array:
        """Return the prior's mean, since the deviations are a part of every amplitude already."""
        return self.centre

    def given(self, data: Data) -> "SharedAmplitudes":
        """Return the map with these readings' correlation, which would else remember the old."""
        return SharedAmplitudes(self.deviations, correlation_of(data))


def correlation_of(data: Data) -> Array:
    """Return the channels' correlation [C, C] in their changes over a middling distance.

    Values that wander are correlated by chance far more than their changes are. The result is
    shrunk toward no correlation as far as the changes are few, so it is positive definite.
    """
    C = data.channels
    if C == 1:
        return np.ones((1, 1))
    places = np.unique(data.inputs, axis=0)
    places = places[:: len(places) // MOST_SITES + 1]
    table, tree = Simultaneous(data).at(places), KDTree(places)
    reach = np.sqrt(spacing(data) / 2)
    moves = np.vstack([side * reach * np.eye(places.shape[1]) for side in (1, -1)])
    changes = np.vstack([table[tree.query(places + move)[1]] - table for move in moves])
    seen = np.isfinite(changes).astype(float)
    changes = np.nan_to_num(changes)
    squares, count = (changes**2).T @ seen, seen.T @ seen / len(moves)
    found = changes.T @ changes / np.sqrt(squares * squares.T + 1e-24) * count / (count + 1)
    np.fill_diagonal(found, 1)
    values, vectors = np.linalg.eigh(found)
    found = (vectors * np.maximum(values, 0)) @ vectors.T + (0.002 + C / len(places) / 4) * np.eye(
        C
    )
    return found / np.sqrt(np.outer(found.diagonal(), found.diagonal()))
