"""The likelihood of a stationary kernel, as a sum over groups of observations.

The exact solver has one group, or one per channel if they are independent. Vecchia's has many.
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
    rows: Array
    given: int = 0  # the first rows are only conditioned on


class _Matrix:
    """A group's covariance matrix: a look-up in the lag table, plus noise."""

    def __init__(self, data: Data, occasion: Array, group: Group, index: Array, C: int) -> None:
        self.data, self.given, self.index = data[group.rows], group.given, index
        self.channel, size = self.data.channel, len(group.rows)
        together = occasion[group.rows]
        row, column = np.nonzero(np.tril(together[:, None] == together))
        self.noise_at = linalg.packed_position(row, column, size)
        self.noise_pair = self.channel[row] * C + self.channel[column]
        self.diagonal = self.noise_at[row == column]

    def build(self, table: Array, noise: Array) -> Array:
        packed = table.take(self.index, mode="clip")  # "clip" skips the bounds checks
        packed[self.noise_at] += noise.ravel()[self.noise_pair]
        packed[self.diagonal] += self.data.known_noise
        return linalg.unpack(packed, len(self.data))


def independent_parts(data: Data, kernel: Any, recipe: Recipe) -> list[Array]:
    """Return the rows of each channel if the channels are independent, or else all rows as one."""
    apart = kernel.independent and not recipe.fit.nugget
    labels = data.channel if apart else np.zeros(len(data))
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]


class StationaryLikelihood(Likelihood):
    def __init__(self, data: Data, groups: list[Group]) -> None:
        self.table, indices = lay_out(data.x, [group.rows for group in groups])
        occasion, C = occasions(data.x), data.channels
        self.matrices = [
            _Matrix(data, occasion, group, index, C)
            for group, index in zip(groups, indices, strict=True)
        ]
        self.size = sum(len(group.rows) - group.given for group in groups)

    def describe(self, kernel: Any) -> dict[str, Any]:
        return {"terms": kernel.terms()}

    def evaluate(self, parts: dict[str, Any], gradient: bool) -> tuple[float, dict[str, Array]]:
        terms, mean, noise = parts["terms"], parts["mean"], parts["noise"]
        table = self.table.values(terms)
        value, by_table = 0.0, np.zeros(len(table) if gradient else 0)
        by_mean, by_noise = np.zeros(mean.size), np.zeros(noise.size)
        for matrix in self.matrices:
            build, rest = partial(matrix.build, table, noise), matrix.data.y - mean[matrix.channel]
            part, weights, alpha = linalg.likelihood(build, rest, gradient, matrix.given)
            value += part
            if gradient:
                # Entries below the diagonal count twice, which cancels the gradient's half.
                packed = linalg.pack(weights)
                packed[matrix.diagonal] *= 0.5
                np.add.at(by_table, matrix.index, packed)
                np.add.at(by_noise, matrix.noise_pair, packed[matrix.noise_at])
                np.add.at(by_mean, matrix.channel, -alpha)
        if not gradient:
            return value, {}
        by_terms = self.table.gradient(terms, by_table)
        return value, {**by_terms, "mean": by_mean, "noise": by_noise.reshape(noise.shape)}
