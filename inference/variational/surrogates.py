"""Find the Gaussian readings that stand in for counts, classes and readings with heavy tails.

A surrogate's value and precision follow from the posterior at its point, and the posterior from all
the surrogates. So the two are updated in turn. Each update is a step along the natural gradient of
the variational bound (Khan and Lin 2017).

Values here are hidden ones, unscaled: a count's is the logarithm of its rate.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from ...common import Array, channel_of
from ...common.arrays import rows_by_channel
from ...common.kinds import LIKELIHOODS, STUDENT_T
from .. import linalg
from ..data import Data, Scaling, logged, measured_together
from ..fourier.periodic import Hidden, Prior
from ..prediction.families import StudentT, families, usual_level
from ..solvers import Process
from ..solvers.vecchia import partition

WHOLE, BLOCK, AROUND = 1200, 256, 128  # readings: the most in one matrix, and else a block's share
SWEEPS, SETTLED = 60, 3e-3  # the most updates, and the change in deviations that ends them
ROUGHLY_SETTLED = 0.15  # that change on a long record, where it is the largest of very many
WEAKEST, SMALLEST_SCALE = 1e-4, 1e-3  # a precision and a scale of noise, both in scaled units
NEAR = 9  # readings whose median is the first guess at one that may be wild
STUDENT = LIKELIHOODS.index(STUDENT_T)
Beliefs = Callable[["Surrogates"], tuple[Array, Array]]


@dataclass(frozen=True, eq=False)
class Surrogates:
    """A Gaussian surrogate for each of N readings. A Gaussian reading stands for itself.

    Attributes:
        x: The points [N, D + 1], in the user's units.
        y: The readings [N], after any logarithm.
        known: The variances [N] of their known errors.
        laws: Each channel's likelihood [3, C], as a `Prediction` has them.
        value: The surrogates' values [N].
        variance: Their variances [N], beyond the learned noise and the known errors.
    """

    x: Array
    y: Array
    known: Array
    laws: Array
    value: Array
    variance: Array

    @classmethod
    def first(
        cls, x: Array, y: Array, sigma: Array | None, log: Array, laws: Array
    ) -> "Surrogates":
        """Return surrogates that need no model, for readings y [N] with known errors `sigma` [N].

        Counts and classes get those of independent readings. One with heavy tails keeps its value,
        unless that is far from its neighbours', and has no variance yet. `log` [C] says which
        channels to take logarithms of.
        """
        where = log[channel_of(x)]
        known = np.zeros(len(y)) if sigma is None else (sigma / np.where(where, y, 1.0)) ** 2
        y = logged(y, where)
        value, (mean, spread) = np.array(y), np.ones((2, len(y)))
        for law, rows in zip(laws[0], rows_by_channel(channel_of(x), laws.shape[1]), strict=True):
            if law == STUDENT and len(rows):
                value[rows] = _tamed(x[rows, :-1], y[rows])
            elif law and len(rows):
                mean[rows], spread[rows] = usual_level(LIKELIHOODS[int(law)], y[rows])
                value[rows] = mean[rows] + np.sign(y[rows] - 0.5)
                counted = rows[y[rows] > 1]
                value[counted] = np.log(y[counted])

        def alone(now: Surrogates) -> tuple[Array, Array]:
            share = spread / (spread + now.variance)
            return mean + share * (now.value - mean), share * now.variance

        discrete = np.where(laws[0] == STUDENT, 0, laws)
        start = cls(x, y, known, discrete, value, (discrete[0, channel_of(x)] > 0) / (1 + abs(y)))
        return replace(start._settled(alone, np.ones(laws.shape[1]), False)[0], laws=laws)

    @property
    def sigma(self) -> Array:
        """The standard deviations [N] to give a Gaussian solver as the values' known errors."""
        return np.sqrt(self.known + self.variance)

    def under(
        self, process: Process, scaling: Scaling, learn: bool = False
    ) -> tuple["Surrogates", Array, Array]:
        """Return the best surrogates for a process, and the posterior's means and variances [N].

        Args:
            process: The hidden process, in scaled units.
            scaling: The map to those units, which takes no logarithms.
            learn: Whether to learn the scales of Student's t too.
        """
        channel, unit = channel_of(self.x), scaling.output_unit
        data = scaling.data(self.x, self.value, np.sqrt(self.known))
        light = not np.any(self.laws[0] == STUDENT)  # its scale needs better variances
        prior = Prior.of(process.kernel, process.noise, data.x) if light else None
        beliefs = _by_fft(prior, data, scaling) if prior else _by_blocks(process, data, scaling)
        settled = ROUGHLY_SETTLED if prior else SETTLED

        # A reading that `first` has tamed starts as wild, so that the process is not drawn to it.
        laws = self.laws[:, channel]
        fresh = (laws[0] == STUDENT) & (self.variance == 0)
        start = np.where(fresh, laws[1] ** 2 + (self.y - self.value) ** 2, self.variance)
        return replace(self, variance=start)._settled(beliefs, unit, learn, settled)

    def _settled(
        self, beliefs: Beliefs, unit: Array, learn: bool, settled: float = SETTLED
    ) -> tuple["Surrogates", Array, Array]:
        """Update the surrogates until the posterior no longer changes. `unit` [C] is its scale."""
        now, (m, v) = self, beliefs(self)
        for _ in range(SWEEPS):
            now, before = now._updated(m, v, unit), np.array([m, np.sqrt(v)])
            m, v = beliefs(now)
            now = now._rescaled(m, v, unit) if learn else now
            if np.all(np.abs([m, np.sqrt(v)] - before) <= settled * np.sqrt(v) + 1e-9 * np.abs(m)):
                break
        return now, m, v

    def _updated(self, m: Array, v: Array, unit: Array) -> "Surrogates":
        """Return the surrogates moved toward those that the posterior moments [N] call for."""
        channel, value, variance = channel_of(self.x), self.value.copy(), self.variance.copy()
        for rows, family in families(self.laws[:, channel]):
            slope, precision = family.pull(self.y[rows], m[rows], v[rows])
            precision = np.maximum(precision, WEAKEST / unit[channel[rows]] ** 2)
            # Where the posterior is wide, a whole step would overshoot.
            step = 1.0 if isinstance(family, StudentT) else 1 / (1.2 + v[rows] / 3)
            kept = (1 - step) / variance[rows]
            variance[rows] = 1 / (kept + step * precision)
            value[rows] = variance[rows] * (
                kept * value[rows] + step * (precision * m[rows] + slope)
            )
        return replace(self, value=value, variance=variance)

    def _rescaled(self, m: Array, v: Array, unit: Array) -> "Surrogates":
        """Return them with the scales of Student's t moved toward the bound's maximum."""
        channel, laws = channel_of(self.x), self.laws.copy()
        for c in np.flatnonzero(laws[0] == STUDENT):
            rows = channel == c
            errors = (self.value[rows] - m[rows]) ** 2 / self.variance[rows]
            # MacKay's update: the weighted errors, over the degrees of freedom that are left.
            ratio = errors.sum() / max(np.sum(1 - v[rows] / self.variance[rows]), 1e-9)
            laws[1, c] = max(laws[1, c] * np.clip(ratio, 0.5, 2) ** 0.5, SMALLEST_SCALE * unit[c])
        return replace(self, laws=laws)


def _tamed(inputs: Array, y: Array) -> Array:
    """Return one channel's readings [n], with those far from their neighbours' median set to it."""
    places = inputs / np.where(np.ptp(inputs, axis=0) > 0, np.ptp(inputs, axis=0), 1)
    near = KDTree(places).query(places, min(NEAR, len(y)))[1].reshape(len(y), -1)
    middle = np.median(y[near], axis=1)
    # The upper quartile, since a median is often its own reading.
    usual = np.quantile(np.abs(y - middle), 0.75) or np.abs(y - middle).mean()
    return np.where(np.abs(y - middle) > 4 * usual, middle, y)


def _by_fft(prior: Prior, data: Data, scaling: Scaling) -> Beliefs:
    """Return the beliefs of a long record on even steps, given its readings' points and errors."""
    centre, unit = scaling.output_centre[data.channel], scaling.output_unit[data.channel]
    table, hidden = None, None

    def beliefs(now: Surrogates) -> tuple[Array, Array]:
        nonlocal table, hidden
        scaled = Data(
            data.x, (now.value - centre) / unit, data.known_noise + now.variance / unit**2
        )
        hidden = Hidden(prior, scaled, hidden)
        table = hidden.mean(table, enough=0.01)
        mean, variance = hidden.at_readings(table)
        return centre + unit * mean, unit**2 * variance

    return beliefs


def _by_blocks(process: Process, data: Data, scaling: Scaling) -> Beliefs:
    """Return the beliefs that come from the exact posterior of each block of readings."""
    unit = scaling.output_unit[data.channel]
    prior = (scaling.output_centre + scaling.output_unit * process.mean)[data.channel]
    blocks = [
        (rows, own, _covariance(process, data[rows], unit[rows])) for rows, own in _blocks(data)
    ]

    def beliefs(now: Surrogates) -> tuple[Array, Array]:
        found = np.empty((2, len(data)))
        for rows, own, matrix in blocks:
            noise, rest = now.variance[rows], now.value[rows] - prior[rows]
            weights, diagonal = linalg.solved(matrix + np.diag(noise), rest)
            moments = now.value[rows] - noise * weights, noise - noise**2 * diagonal
            found[:, rows[:own]] = np.array(moments)[:, :own]
        return found[0], found[1].clip(0)

    return beliefs


def _blocks(data: Data) -> list[tuple[Array, int]]:
    """Return the rows of each block with those around it, and how many of them are its own."""
    if len(data) <= WHOLE:
        return [(np.arange(len(data)), len(data))]
    tree, found = KDTree(data.inputs), []
    for rows in partition(data.inputs, BLOCK):
        centre = (data.inputs[rows].min(axis=0) + data.inputs[rows].max(axis=0)) / 2
        near = tree.query(centre, BLOCK + AROUND)[1]
        found.append((np.append(rows, near[~np.isin(near, rows)][:AROUND]), len(rows)))
    return found


def _covariance(process: Process, data: Data, unit: Array) -> Array:
    """Return the hidden values' unscaled covariance, with the learned noise and known errors."""
    matrix = process.covariance(data.x, data.x) + np.diag(data.known_noise)
    row, column = measured_together(data.x)
    matrix[row, column] += process.noise[data.channel[row], data.channel[column]]
    return unit[:, None] * matrix * unit
