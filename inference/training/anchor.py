"""Hold the channels' covariance at lag zero near what their simultaneous values show.

The likelihood cares most about short lags, of which there are many. A slow swing is seen only a
few times, so a channel's share of it is left to chance, and that share decides how a long gap is
filled. The anchor adds the likelihood of simultaneous values taken as independent rows. Least
squares between the channels maximises the same thing.
"""

import numpy as np

from ...kernels import Terms
from ...kernels.backend import tf
from ...kernels.terms import reference
from ..data import Data, row_numbers
from ..simultaneous import Simultaneous

SAMPLE = 20_000  # inputs
PATTERNS = 32  # the commonest sets of channels that are seen together


class Anchor:
    def __init__(self, data: Data, rows: float) -> None:
        """The simultaneous values count as that many `rows`, at most."""
        sites = np.unique(data.inputs, axis=0)
        table = Simultaneous(data).at(sites[:: len(sites) // SAMPLE + 1])
        pattern = row_numbers(np.isnan(table).astype(int))
        commonest = np.argsort(-np.bincount(pattern), kind="stable")[:PATTERNS]
        groups = [table[pattern == number] for number in commonest]
        self.seen = np.array([~np.isnan(group[0]) for group in groups], dtype=float)  # [P, C]
        self.mean = np.nan_to_num([group.mean(axis=0) for group in groups])  # [P, C]
        self.spread = np.nan_to_num([np.cov(group.T, bias=True) for group in groups])  # [P, C, C]
        self.weight = np.array([len(group) for group in groups]) * min(rows / len(table), 1.0)

    def penalty(self, terms: Terms, mean: tf.Tensor, noise: tf.Tensor) -> tf.Tensor:
        covariance = reference.covariance(terms, 0.0, pick=lambda table: table) + noise
        both = self.seen[:, :, None] * self.seen[:, None, :]
        unseen = np.eye(both.shape[-1]) * (1 - both)
        factor = tf.linalg.cholesky(covariance * both + unseen)
        offset = (self.mean - mean) * self.seen
        scatter = self.spread + offset[:, :, None] * offset[:, None, :]
        misfit = tf.linalg.trace(tf.linalg.cholesky_solve(factor, scatter))
        size = tf.reduce_sum(tf.math.log(tf.linalg.diag_part(factor)), axis=-1)
        return tf.reduce_sum(self.weight * (size + misfit / 2))
