"""The likelihood of a stationary kernel, as a sum over groups of observations.

A stationary kernel depends only on the two channels and on the lag, which is the difference between
two inputs. Its parameters form a small table (`Terms`), from which the covariances and their
gradients are computed in NumPy, far faster than by automatic differentiation.

A solver decides how exact the likelihood is by its choice of groups. The exact solver has one
group, or one per channel if the channels are independent. The Vecchia solver has many small ones.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ....common import Array
from ... import linalg
from ...data import Data, occasions
from ...recipe import Recipe
from ..base import Likelihood
from .lags import lay_out


@dataclass(frozen=True)
class Group:
    """Some observations that make one term of a `StationaryLikelihood`.

    The term is the negative log density of the later rows, given the values of the first ones:

        −log p(y[rows[given:]] | y[rows[:given]])

    So `Group(rows)` scores all of its rows jointly, and
    `Group(np.append(earlier, block), len(earlier))` scores only `block`, given `earlier`.

    Attributes:
        rows: Distinct row numbers [n] in the likelihood's `Data`, as an array of integers, not a
            mask. The rows that are conditioned on come first. Otherwise, order does not change the
            value.
        given: How many of the first rows are only conditioned on, and not scored.
    """

    rows: Array
    given: int = 0


class _Matrix:
    """A group's covariance matrix: a look-up in the lag table, plus noise."""

    def __init__(self, data: Data, occasion: Array, group: Group, index: Array, C: int) -> None:
        from . import triangles  # only training waits for Numba

        self.loops = triangles
        self.data, self.given, self.index = data[group.rows], group.given, index
        self.channel, together = self.data.channel, occasion[group.rows]
        row, column = np.nonzero(np.tril(together[:, None] == together))
        self.noise_at = row, column
        self.noise_pair = self.channel[row] * C + self.channel[column]
        self.known_noise = np.where(row == column, self.data.known_noise[row], 0.0)
        # Entries below the diagonal count twice, which cancels the gradient's half.
        self.share = np.where(row == column, 0.5, 1.0)

    def build(self, table: Array, noise: Array) -> Array:
        """Return the matrix's lower triangle, from the lag table's values and the noise [C, C]."""
        matrix = np.empty((len(self.data),) * 2)
        self.loops.look_up(table, self.index, matrix)
        matrix.T[self.noise_at] += noise.ravel()[self.noise_pair] + self.known_noise
        return matrix.T

    def pull_back(self, weights: Array, by_table: Array, by_noise: Array) -> None:
        """Add the gradients of Σ weights ∘ K / 2, given the weights' lower triangle [n, n]."""
        self.loops.add_back(weights.T, self.index, by_table)
        by_noise += np.bincount(self.noise_pair, self.share * weights[self.noise_at], len(by_noise))


def _contrast(terms: Any, noise: Array) -> float:
    """Return a bound on a reading's variance over the least eigenvalue of any group's matrix."""
    if not np.isfinite(noise).all():
        return np.inf
    variance = terms.amplitude.sum(axis=-1).diagonal() + noise.diagonal()
    return variance.max() / max(np.linalg.eigvalsh(noise)[0], 1e-300)


def independent_parts(data: Data, kernel: Any, recipe: Recipe) -> list[Array]:
    """Return the row numbers of each part of the data that can be treated separately, exactly.

    There is a part for each channel if the stationary kernel says that its channels are
    `independent` and their noise is too (no `fit.nugget`). Otherwise one part has all the rows.
    """
    apart = kernel.independent and not recipe.fit.nugget
    labels = data.channel if apart else np.zeros(len(data))
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]


class StationaryLikelihood(Likelihood):
    """The negative log likelihood of a `Stationary` kernel, summed over groups of observations.

    Each group adds the exact Gaussian term that `Group` describes. Its covariance is the kernel's,
    plus the learned noise between observations that were measured together, plus the known noise.
    Correlation between rows that share no group is ignored. For example:

        exact = StationaryLikelihood(data, [Group(np.arange(len(data)))])
        blocks = np.array_split(np.argsort(data.inputs[:, 0]), 10)
        independent_blocks = StationaryLikelihood(data, [Group(rows) for rows in blocks])

    Groups may overlap, and need not cover the data. A row counts once for each group that scores
    it, so it should usually be scored in only one, though any number may condition on it.

    A group of n rows takes time n³ at each evaluation, and memory n². The constructor works out
    where every covariance comes from, so make the likelihood once and reuse it. If the inputs are
    evenly spaced, even with gaps, all groups can share one evaluation of the kernel at each lag.

    Args:
        data: The scaled training data. Pass all of it, and select rows through the groups: the
            number of channels is read from it, and must be the kernel's.
        groups: At least one group, with row numbers in `data`.

    Attributes:
        size: The number of rows that are scored, summed over the groups.
    """

    reads = ()

    def __init__(self, data: Data, groups: list[Group]) -> None:
        self.table, indices = lay_out(data.x, [group.rows for group in groups])
        occasion, C = occasions(data.x), data.channels
        self.matrices = [
            _Matrix(data, occasion, group, index, C)
            for group, index in zip(groups, indices, strict=True)
        ]
        self.size = sum(len(group.rows) - group.given for group in groups)

    def describe(self, kernel: Any) -> dict[str, Any]:
        """Return one part, "terms": the kernel's table of terms, as tensors."""
        return {"terms": kernel.terms()}

    def evaluate(self, parts: dict[str, Any], gradient: bool) -> tuple[float, dict[str, Array]]:
        """Return the sum of the groups' negative log likelihoods and, if asked, its gradient.

        Args:
            parts: "terms", a `Terms` of NumPy arrays, with "mean" [C] and "noise" [C, C].
            gradient: Whether the gradient is wanted. If not, its dict is empty.

        Returns:
            The value, and its gradient in "mean", "noise" and each table of the terms, such as
            "amplitude", with the same shapes. The channel pairs (i, j) and (j, i) describe the same
            covariance, so their gradient is counted once between them, and is not symmetric.

        Raises:
            numpy.linalg.LinAlgError: If a group's matrix is not positive definite even with jitter.
        """
        terms, mean, noise = parts["terms"], parts["mean"], parts["noise"]
        table = self.table.values(terms)
        value, by_table = 0.0, np.zeros(len(table) if gradient else 0)
        by_mean, by_noise = np.zeros(mean.size), np.zeros(noise.size)
        contrast = _contrast(terms, noise)
        for matrix in self.matrices:
            build, rest = partial(matrix.build, table, noise), matrix.data.y - mean[matrix.channel]
            part, weights, alpha = linalg.likelihood(build, rest, gradient, matrix.given, contrast)
            value += part
            if gradient:
                matrix.pull_back(weights, by_table, by_noise)
                by_mean -= np.bincount(matrix.channel, alpha, len(by_mean))
        if not gradient:
            return value, {}
        by_terms = self.table.gradient(terms, by_table)
        return value, {**by_terms, "mean": by_mean, "noise": by_noise.reshape(noise.shape)}
