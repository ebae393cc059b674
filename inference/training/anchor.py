"""A penalty that holds the channels' covariance at lag zero near what the data shows directly.

The likelihood is dominated by short lags (small distances between inputs), of which there are many.
A slow swing is seen only a few times, so each channel's share of it is left to chance, and yet that
share decides how a long gap is filled. The anchor reads all channels at the same inputs, and adds
the negative log likelihood of those rows of values as if they were independent. Least-squares
regression between the channels optimises the same thing.
"""

import numpy as np

from ...common import Array
from ...common.arrays import row_numbers
from ..data import Data
from ..simultaneous import Simultaneous

SAMPLE = 20_000  # the most inputs at which the channels are read
PATTERNS = 32  # how many sets of channels seen together are kept, commonest first


class Anchor:
    """A summary of the channels' simultaneous values, against which a model is scored.

    The rows of values are grouped by their pattern, which is the set of channels that they have.
    The P commonest patterns are kept, at most `PATTERNS`.

    Args:
        data: The scaled training data.
        rows: The most rows that the values count as, which is `fit.anchor`. If there are more, all
            are weighted down alike.

    Attributes:
        seen: 1 for each channel that a pattern has, and otherwise 0 [P, C].
        mean: The sample mean of each pattern's rows [P, C], with 0 for the channels that it lacks.
        spread: Their sample covariance [P, C, C], likewise with zeros.
        weight: How many rows each pattern counts as [P].
    """

    def __init__(self, data: Data, rows: float) -> None:
        sites = np.unique(data.inputs, axis=0)
        table = Simultaneous(data).at(sites[:: len(sites) // SAMPLE + 1])
        pattern = row_numbers(np.isnan(table).astype(int))
        commonest = np.argsort(-np.bincount(pattern), kind="stable")[:PATTERNS]
        groups = [table[pattern == number] for number in commonest]
        self.seen = np.array([~np.isnan(group[0]) for group in groups], dtype=float)
        self.mean = np.nan_to_num([group.mean(axis=0) for group in groups])
        self.spread = np.nan_to_num([np.cov(group.T, bias=True) for group in groups])
        self.weight = np.array([len(group) for group in groups]) * min(rows / len(table), 1.0)
        self._both = self.seen[:, :, None] * self.seen[:, None, :]
        self._unseen = np.eye(data.channels) * (1 - self._both)

    def penalty(self, covariance: Array, mean: Array) -> tuple[float, Array, Array]:
        """Return the rows' negative log likelihood, up to a constant, and its two gradients.

            penalty = ½ Σ_p weight_p · (log det V_p + tr(V_p⁻¹ S_p))

        V_p is the covariance of the channels of pattern p, and S_p is the rows' mean outer product
        about the model's mean.

        Args:
            covariance: The kernel's covariance at lag zero plus the noise, [C, C].
            mean: Each channel's mean [C].

        Raises:
            numpy.linalg.LinAlgError: If the covariance is not positive definite.
        """
        blocks = covariance * self._both + self._unseen
        size = np.log(np.linalg.cholesky(blocks).diagonal(axis1=1, axis2=2)).sum(axis=1)
        inverse, offset = np.linalg.inv(blocks) * self._both, self.mean - mean
        misfit = inverse @ (self.spread + offset[:, :, None] * offset[:, None, :])
        return (
            self.weight @ (size + misfit.trace(axis1=1, axis2=2) / 2),
            (inverse - misfit @ inverse).T @ self.weight / 2,
            -self.weight @ (inverse @ offset[:, :, None])[..., 0],
        )
