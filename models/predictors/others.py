"""The other channels of a table, as the predictors of one.

Among hundreds of channels, a regression on all of them costs far more than it gains. What they say
of one channel lies in the few that are closest to it, and in the few patterns that they all share.
"""

import numpy as np

from ...common import Array
from ...common.arrays import spread_sample

CLOSEST, FACTORS = 24, 24
ROWS = 10_000  # from which the patterns are found
RIDGE = 0.05  # on the correlations from which the closest channels are found


class Others:
    """Makes each channel's design matrix from a table [C, T] with no holes.

    Attributes:
        unit: Each channel's standard deviation [C], in which a ridge treats all of them alike.
    """

    def __init__(self, table: Array) -> None:
        self.unit = table.std(axis=1) + np.float32(1e-6)
        self._table = table
        self._wide = len(table) > 1 + CLOSEST + FACTORS
        if self._wide:
            sample = table[:, spread_sample(np.arange(table.shape[1]), ROWS)] / self.unit[:, None]
            values, vectors = np.linalg.eigh(np.cov(sample))
            self._closeness = np.abs(vectors / (values + RIDGE) @ vectors.T)
            self._patterns = vectors[:, -FACTORS:].astype(np.float32)
            self._factors = self._patterns.T / self.unit @ table

    def design(self, c: int, steps: Array) -> tuple[Array, Array]:
        """Return a channel's p predictors [n, p] at some steps, of which the last is a constant.

        The second result [C + 1, p] says how much of each scaled channel, and then of the constant,
        is in each predictor. None has any of the channel itself.
        """
        C = len(self._table)
        chosen = np.delete(np.arange(C), c)
        if self._wide:
            chosen = chosen[np.argsort(-self._closeness[c, chosen], kind="stable")[:CLOSEST]]
        used = np.append(chosen, c)
        scaled = self._table[used].take(steps, axis=1) / self.unit[used, None]
        columns, basis = [scaled[:-1]], [np.eye(C + 1, dtype=np.float32)[:, chosen]]
        if self._wide:
            columns.append(self._factors.take(steps, axis=1) - self._patterns[used].T @ scaled)
            basis.append(np.pad(self._patterns, ((0, 1), (0, 0))))
            basis[-1][used] = 0
        columns.append(np.ones((1, len(steps)), np.float32))
        basis.append(np.eye(C + 1, 1, -C, dtype=np.float32))
        return np.ascontiguousarray(np.vstack(columns).T), np.hstack(basis)
