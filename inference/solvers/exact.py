"""The exact solver, which factorises the whole covariance matrix. It takes any kernel."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import psutil
from numpy.random import Generator
from scipy.linalg import solve_triangular

from ... import kernels
from ...common import Array, channel_of
from ...common.arrays import row_numbers
from ...common.targets import imported
from ...kernels.nonstationary import has_regimes, has_windows
from .. import linalg
from ..data import Data, measured_together, occasions
from ..recipe import Recipe
from .base import Likelihood, Posterior, Problem, Process, Solver
from .likelihoods.dense import DenseLikelihood
from .likelihoods.lags import cohorts
from .likelihoods.regimes import RegimeLikelihood
from .likelihoods.stationary import Group, StationaryLikelihood, independent_parts
from .likelihoods.windows import WindowLikelihood

CHUNK = 2**21  # entries of a covariance matrix that are made at a time
SKETCHED = 700  # the fewest observations for which a sketch is worth making
AUTODIFF = 5  # how much longer a step takes with a kernel that has no table of terms


@dataclass
class Exact(Solver):
    """Inference with no approximation. A step takes time N³ and memory N²."""

    def refusal(self, problem: Problem) -> str | None:
        """Refuse a fit that would need more than 80% of the machine's memory."""
        recipe, (size, columns) = problem.recipe, problem.x.shape
        about, memory = recipe.about, psutil.virtual_memory().total
        limit = 0.8 * memory
        # Automatic differentiation keeps about twenty arrays of N² for each component and input.
        needed = size**2 * (48 if about.stationary else 160 * recipe.Q * (columns - 1))
        if recipe.structural:
            needed = size**2 * 200  # a matrix for each shape
        # The class is asked only as a last resort, since that loads TensorFlow.
        kind = needed > limit and not recipe.local and imported(recipe.kernel, "kernel")
        if has_regimes(kind) or has_windows(kind):
            needed = size**2 * 150
        instead = "inference=vecchia" if recipe.local else "a stationary kernel, or data on a grid"
        if needed <= limit:
            return None
        return (
            f"An exact fit of {about.label} to {size:,} observations needs about "
            f"{needed / 1e9:,.0f} GB, and this machine has {memory / 1e9:.0f}. Use {instead}."
        )

    def preference(self, problem: Problem) -> int:
        """Return 1, so that it is used wherever no other solver asks for the problem."""
        return 1

    def step_seconds(self, problem: Problem) -> float:
        """Return the rough time to factorise the matrix and to fill it."""
        size, recipe = len(problem.y), problem.recipe
        seconds = 4e-11 * size**3 + 1e-8 * recipe.Q * size**2
        return seconds if recipe.local else AUTODIFF * seconds

    def likelihood(self, data: Data, kernel: Any, recipe: Recipe, rng: Generator) -> Likelihood:
        """Return the fastest exact likelihood that the kernel's structure allows."""
        if has_windows(kernel):
            return WindowLikelihood(data)
        if not isinstance(kernel, kernels.Stationary):
            return RegimeLikelihood(data) if has_regimes(kernel) else DenseLikelihood(data)
        return _in_parts(data, independent_parts(data, kernel, recipe))

    def sketch(self, data: Data, kernel: Any, recipe: Recipe) -> Likelihood | None:
        """Return the likelihood of a large map's four quarters, as if they were independent.

        It costs a sixteenth of the algebra. A series gets none, since its periods and delays are
        told by long lags. Nor does a subclass, whose likelihood may be another.
        """
        linked = isinstance(kernel, kernels.Stationary) and not kernel.independent
        large_map = data.inputs.shape[1] == 2 and len(data) >= SKETCHED
        if not (type(self) is Exact and linked and large_map):
            return None
        parts = [np.arange(len(data))]
        for along in data.inputs.T:
            halves = [(rows, along[rows] <= np.median(along[rows])) for rows in parts]
            parts = [rows[side] for rows, low in halves for side in (low, ~low) if side.any()]
        return _in_parts(data, parts)

    def condition(self, process: Process, data: Data) -> Posterior:
        """Return the process given all of the readings."""
        return ExactPosterior(process, data)


class ExactPosterior(Posterior):
    """A process conditioned on all of the given readings, with no approximation.

    With y the readings, m the constant means, K the readings' covariance [N, N] including their
    noise, and k their covariance [N] with a new point x, the signal at x has

        mean = m(x) + kᵀK⁻¹(y − m)        variance = k(x, x) − kᵀK⁻¹k

    It works with any kernel, so any solver's `condition` may return it, whatever likelihood the
    solver trained with. An approximate solver can also make one for each small subset of the
    readings, `ExactPosterior(process, data[rows])`, as the Vecchia solver does.

    Making one costs nothing, and nothing is cached. Every call factorises K, in time N³ and memory
    N², so ask for many points at once. Each method raises `numpy.linalg.LinAlgError` if its matrix
    is not positive definite even with jitter. All points and results are in scaled units.

    Args:
        process: The learned kernel, mean and noise.
        data: The readings, at least one. They need not include every channel.
    """

    def predict(self, x: Array, noise: bool) -> tuple[Array, Array]:
        """Return the mean [M] and the variance [M] at the points x [M, D + 1].

        With `noise` they are of a new measurement, whose variance includes its channel's learned
        noise, and without it of the underlying signal. Rounding may leave a variance just below 0.

        If noise is correlated between channels (`fit.nugget`), a new measurement shares noise with
        the other channels' first readings at the same input, which shifts its mean too. That does
        not apply if its own channel was already read there, since it is then a repeat.
        """
        data, process, height = self.data, self.process, max(1, CHUNK // len(self.data))
        factor = self._factor(x[:0], noise)
        white = _whitened(factor, data.y - process.mean[data.channel])
        shared = noise and np.count_nonzero(process.noise) > len(process.noise)
        mean, variance = process.mean[channel_of(x)], np.array(process.variance(x))
        for first in range(0, len(x), height):
            rows = slice(first, first + height)
            cross = process.covariance(x[rows], data.x)
            if shared:
                cross = cross + _shared_noise(data, process.noise, x[rows])
            reach = _whitened(factor, cross.T)
            mean[rows] += white @ reach
            variance[rows] -= np.einsum("nm,nm->m", reach, reach)
        if noise:
            variance += process.noise.diagonal()[channel_of(x)]
        return mean, variance

    def left_out(self, groups: Sequence[Array]) -> list[tuple[Array, Array]]:
        """Return the means and variances of each group of readings, given all the other readings.

        A group is an array of row numbers. One factorisation serves them all, since a group's block
        of K⁻¹ is the inverse of its conditional covariance. The variances include all the noise.
        """
        data, factor = self.data, self._factor(self.data.x[:0], noise=True)
        white, found = _whitened(factor, data.y - self.process.mean[data.channel]), []
        for rows in groups:
            reach = _whitened(factor, (np.arange(len(data))[:, None] == rows).astype(float))
            covariance = np.linalg.inv(reach.T @ reach)
            found.append((data.y[rows] - covariance @ (white @ reach), covariance.diagonal()))
        return found

    def draw(self, x: Array, noise: bool, count: int, rng: Generator) -> Array:
        """Return `count` joint draws [count, M] at the points x [M, D + 1], in time (N + M)³.

        They are of new measurements or, without `noise`, of the underlying signal.
        """
        return self.continued(np.empty((count, 0)), x, noise, rng)

    def continued(self, drawn: Array, x: Array, noise: bool, rng: Generator) -> Array:
        """Extend joint draws that were made at some points to further points.

        This lets a solver draw at many points a block at a time. The covariance of the readings and
        the points together has a Cholesky factor L, and their values are the mean plus L z, for
        independent standard normal z. The known values fix the first entries of z, and the rest are
        drawn.

        Args:
            drawn: The values [count, J] already drawn at the first J points. J may be 0.
            x: All the points [M, D + 1], with those J first.
            noise: Whether the values, old and new, are of measurements rather than of the signal.
            rng: The source of the random numbers.

        Returns:
            The values [count, M − J] at the other points. Each row continues that row of `drawn`.
        """
        factor, count = np.tril(self._factor(x, noise)), len(drawn)
        mean = self.process.mean[np.append(self.data.channel, channel_of(x))]
        known = np.hstack([np.tile(self.data.y, (count, 1)), drawn])
        n = known.shape[1]
        white = _whitened(factor[:n, :n], (known - mean[:n]).T)
        fresh = rng.standard_normal((len(factor) - n, count))
        return mean[n:] + (factor[n:] @ np.vstack([white, fresh])).T

    def _factor(self, new: Array, noise: bool) -> Array:
        """Return the Cholesky factor for the readings, then the new points (noisy if `noise`)."""
        x = np.vstack([self.data.x, new])
        channel, height = channel_of(x), max(1, CHUNK // 4 // len(x))
        row, column = measured_together(x if noise else self.data.x)

        def build() -> Array:
            matrix = np.zeros((len(x), len(x)))
            for i in range(0, len(x), height):  # only one triangle is read
                matrix[i : i + height, i:] = self.process.covariance(x[i : i + height], x[i:])
            matrix[row, column] += self.process.noise[channel[row], channel[column]]
            np.einsum("ii->i", matrix)[: len(self.data)] += self.data.known_noise
            return matrix.T

        return linalg.cholesky(build)


def _in_parts(data: Data, parts: list[Array]) -> StationaryLikelihood:
    """Return the likelihood in which these sets of rows are independent."""
    # Site by site within each cohort, a matrix reads its lag table in long runs.
    orders = [np.concatenate([one.T.ravel() for one in cohorts(data.x[rows])]) for rows in parts]
    groups = [Group(rows[order]) for rows, order in zip(parts, orders, strict=True)]
    return StationaryLikelihood(data, groups)


def _whitened(factor: Array, values: Array) -> Array:
    """Return L⁻¹ times the values, for a lower triangular factor L."""
    return solve_triangular(factor, values, lower=True, check_finite=False)


def _shared_noise(data: Data, noise: Array, x: Array) -> Array:
    """Return the noise covariance [M, N] between new measurements at x and the readings."""
    site = row_numbers(np.vstack([x[:, :-1], data.inputs]))
    here = site[: len(x), None] == site[len(x) :]
    # A channel that was measured here already would be a repeat, with noise of its own.
    fresh = ~np.any(here & (channel_of(x)[:, None] == data.channel), axis=1)
    first_visit = occasions(data.x) <= row_numbers(data.inputs).max()
    return (here & fresh[:, None] & first_visit) * noise[channel_of(x)][:, data.channel]
