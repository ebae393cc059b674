"""Exact inference, for any kernel."""

from typing import Any

import numpy as np
from scipy.linalg import solve_triangular

from ...common.arrays import Array, channel_of
from .. import linalg
from ..data import Data, occasions, row_numbers
from .base import Process
from .likelihoods.stationary import Group

CHUNK = 2**21  # entries of a covariance matrix that are made at a time


def groups(data: Data) -> list[Group]:
    """In falling order of channel, the matrix reads its lag table front to back."""
    return [Group(np.argsort(-data.channel, kind="stable"))]


class DenseSolver:
    """For kernels with no table of terms: the gradient in K goes back through TensorFlow."""

    def __init__(self, data: Data) -> None:
        self.data = data
        self.row, self.column = _measured_together(data.x)

    def __len__(self) -> int:
        return len(self.data)

    def describe(self, kernel: Any) -> dict[str, Any]:
        return {"gram": kernel(self.data.x)}

    def evaluate(self, parts: dict[str, Array], gradient: bool) -> tuple[float, dict[str, Array]]:
        channel = self.data.channel
        pair = channel[self.row], channel[self.column]

        def build() -> Array:
            matrix = parts["gram"].copy().T
            matrix[self.row, self.column] += parts["noise"][pair]
            np.einsum("ii->i", matrix)[:] += self.data.known_noise
            return matrix

        factor, residual = linalg.cholesky(build), self.data.y - parts["mean"][channel]
        value = linalg.negative_log_likelihood(factor, residual)
        if not gradient:
            return value, {}
        weights, alpha = linalg.sensitivities(factor, residual)
        # One triangle, counted twice, does for a symmetric matrix.
        weights = np.triu(weights.T)
        np.einsum("ii->i", weights)[:] *= 0.5
        by_noise = np.zeros_like(parts["noise"])
        np.add.at(by_noise, pair, weights[self.row, self.column])
        by_mean = -np.bincount(channel, alpha, len(parts["mean"]))
        return value, {"gram": weights, "mean": by_mean, "noise": by_noise}


def _measured_together(x: Array) -> tuple[Array, ...]:
    occasion = occasions(x)
    return np.nonzero(occasion[:, None] == occasion)


def predict(data: Data, process: Process, x: Array, noise: bool) -> tuple[Array, Array]:
    """The mean and variance [M] of the latent function at x, or with `noise` of a measurement."""
    channel, height = data.channel, max(1, CHUNK // len(data))

    def build() -> Array:
        strips = range(0, len(data), height)
        matrix = np.vstack([process.covariance(data.x[i : i + height], data.x) for i in strips])
        row, column = _measured_together(data.x)
        matrix[row, column] += process.noise[channel[row], channel[column]]
        np.einsum("ii->i", matrix)[:] += data.known_noise
        return matrix.T

    factor = linalg.cholesky(build)
    white = solve_triangular(factor, data.y - process.mean[channel], lower=True, check_finite=False)
    shared = noise and np.count_nonzero(process.noise) > len(process.noise)
    mean, variance = process.mean[channel_of(x)], np.array(process.variance(x))
    for first in range(0, len(x), height):
        rows = slice(first, first + height)
        cross = process.covariance(x[rows], data.x)
        if shared:
            cross = cross + _shared_noise(data, process.noise, x[rows])
        reach = solve_triangular(factor, cross.T, lower=True, check_finite=False)
        mean[rows] += white @ reach
        variance[rows] -= np.einsum("nm,nm->m", reach, reach)
    if noise:
        variance += process.noise.diagonal()[channel_of(x)]
    return mean, variance


def _shared_noise(data: Data, noise: Array, x: Array) -> Array:
    """[M, N] between new measurements and the other channels' that they complete."""
    site = row_numbers(np.vstack([x[:, :-1], data.inputs]))
    here = site[: len(x), None] == site[len(x) :]
    # A channel that was measured here already would be a repeat, with noise of its own.
    fresh = ~np.any(here & (channel_of(x)[:, None] == data.channel), axis=1)
    first_visit = occasions(data.x) <= row_numbers(data.inputs).max()
    return (here & fresh[:, None] & first_visit) * noise[channel_of(x)][:, data.channel]
