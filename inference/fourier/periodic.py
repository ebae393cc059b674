"""The `structural` kernel on a long record of even steps, where every reading has its own noise.

The record is padded with empty steps and bent into a circle, as for `bands`. The shapes
are then spectra, and the inverse covariance Q is a C × C matrix for each frequency. Readings of
precision W give the hidden table the posterior precision Q + W. Conjugate gradients solve with
that, preconditioned by the same system with each channel's mean W, which the FFT inverts.

The circle is the only approximation: only a season that fits into it exactly can last for
more than about a third of the record.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import lcm

import numpy as np
from numpy.random import Generator
from scipy import fft, ndimage

from ...common import Array, channel_of
from ...kernels.structure import LEVEL, USUAL_NOISE, Shape, Structure
from ...tables.steps import Steps
from ..data import Data
from .learning import period_for

FEWEST_VALUES, FEWEST_STEPS = 2000, 300
LEAST_FILLED, MOST_SHARED = 0.25, 0.05  # the shares of cells read, and of readings that share one
PADDED, LASTS = 1.25, 0.25  # the circle's length in records, and the longest memory in circles
BAND = 0.4  # the most that the logarithm of a shape's spectrum changes within a band
FAINT = 0.1  # of the usual spectrum
SHARPEST = 25.0  # a reading's precision is held to this multiple of what the other cells give
ITERATIONS = 300  # of conjugate gradients
DRAW_SETTLED = 0.3  # the move that ends a draw, in squared posterior deviations
NEARBY = 25  # steps over which the precision is taken to be level, in a rough variance
RATIOS = np.geomspace(1e-3, 1e2, 9)  # of that precision to the usual one


def long_steps(x: Array) -> Steps | None:
    """Return the even steps of the points x [N, D + 1], if they are many and fairly full."""
    steps = Steps.of(x) if x.shape[1] == 2 and len(x) > FEWEST_VALUES else None
    if steps is None or steps.count < FEWEST_STEPS:
        return None
    read = ~np.isnan(steps.table(x, x[:, 0], int(x[:, -1].max()) + 1))
    suits = read.mean() >= LEAST_FILLED and read.sum() >= (1 - MOST_SHARED) * len(x)
    return steps if suits else None


@dataclass(frozen=True, eq=False)
class Circle:
    """Some shapes on a circle of steps, whose transform has F bins.

    Attributes:
        steps: The record's steps.
        period: The number of steps in the circle.
        power: Each shape's spectrum, then that of white noise, then that of a mean [K + 2, F].
        bands: The first bins [B] of the bands, in each of which every spectrum is nearly level.
    """

    steps: Steps
    period: int
    power: Array
    bands: Array

    @classmethod
    def of(cls, shapes: Sequence[Shape], steps: Steps) -> "Circle":
        """Return the circle of these shapes, for steps in scaled units."""
        cycle = _common_cycle(shapes, steps)
        period = cycle * period_for(-(-int(PADDED * steps.count) // cycle))
        lags = np.arange(period + 1.0)
        fading = np.exp(-((lags / (LASTS * period)) ** 2) / 2)
        power = np.zeros((len(shapes) + 2, period // 2 + 1))
        for row, shape in zip(power, shapes, strict=False):
            # A line counts as a very slow change of the same variance.
            lagged = np.full(len(lags), shape.rate[0] ** 2 / 3)
            if shape.smoothness is not None:
                lagged = shape.matrix(steps.step * lags[:, None], np.zeros((1, 1)))[:, 0]
            if shape.rate.any() or not _is_whole(period / _steps_in(shape, steps)):
                lagged = fading * lagged - fading[-1] * lagged[-1]
            else:  # a fixed season that closes on itself need not fade
                lagged = lagged / 2
            row[:] = fft.rfft((lagged + lagged[::-1])[:-1]).real.clip(0)
        power[-2], power[-1, 0] = 1.0, period * LEVEL
        usual = power.T * np.square([*(shape.usual for shape in shapes), USUAL_NOISE, 1.0])
        # A shape's changes are of no account where it is faint beside the rest.
        felt = np.log(usual + FAINT * usual.sum(axis=1, keepdims=True))
        change = np.append(0, np.abs(np.diff(felt, axis=0)).max(axis=1).cumsum())
        return cls(steps, period, power, np.flatnonzero(np.diff(change // BAND, prepend=-1)))

    @cached_property
    def counts(self) -> Array:
        """How many real numbers each bin [F] stands for."""
        return np.pad(np.full(self.period // 2 - 1, 2.0), 1, constant_values=1.0)

    def summed(self, values: Array) -> Array:
        """Return the sums [B, ...] over each band's real numbers, of values [F, ...]."""
        return np.add.reduceat((values.T * self.counts).T, self.bands)

    @cached_property
    def banded(self) -> tuple[Array, Array]:
        """How many real numbers each band [B] has, and its mean `power` [K + 2, B]."""
        counts = self.summed(np.ones(len(self.counts)))
        return counts, self.summed(self.power.T).T / counts

    def cells(self, x: Array, delay: Array) -> Array:
        """Return the places [N] of points x [N, 2] in a flat table, given the delays [C, 1]."""
        channel = channel_of(x)
        position = self.steps.position(x[:, 0]) - delay[channel, 0] / self.steps.step
        return channel * self.period + np.rint(position).astype(np.int64) % self.period


def _steps_in(season: Shape, steps: Steps) -> float:
    assert season.frequency is not None
    return float(2 * np.pi / (season.frequency[0] * steps.step))


def _is_whole(number: float) -> bool:
    return abs(number - round(number)) < 1e-4


def _common_cycle(shapes: Sequence[Shape], steps: Steps) -> int:
    """Return a number of steps, short beside the record, that most seasons fit into exactly."""
    cycle = 1
    for length in (_steps_in(one, steps) for one in shapes if one.frequency is not None):
        if _is_whole(length) and lcm(cycle, round(length)) < steps.count / 8:
            cycle = lcm(cycle, round(length))
    return cycle


def spectra(power: Array, amplitude: Array) -> Array:
    """Return the cross-spectra [F, C, C], given a circle's `power` and amplitudes [K + 1, C, C]."""
    every = np.concatenate([amplitude, np.eye(amplitude.shape[1])[None]])
    return np.tensordot(power, every, (0, 0))


class Prior:
    """A kernel and its noise on a circle.

    Attributes:
        precision: Q [F, C, C].
        own: The precision [C] of one cell, given all the others.
    """

    def __init__(self, circle: Circle, kernel: Structure, noise: Array) -> None:
        self.circle, self.delay = circle, kernel.delay
        self.amplitude = np.concatenate([kernel.amplitude, noise[None]])
        self.precision = np.linalg.inv(spectra(circle.power, self.amplitude))
        self.own = circle.counts @ np.einsum("fii->fi", self.precision) / circle.period
        self.times_precision = _Filter(self.precision)

    @classmethod
    def of(cls, kernel: object, noise: Array, x: Array) -> "Prior | None":
        """Return the prior for readings at the points x, or None if the two do not suit."""
        if not isinstance(kernel, Structure) or (steps := long_steps(x)) is None:
            return None
        late = kernel.delay / steps.step
        if np.abs(late - np.rint(late)).max() > 0.05 or np.ptp(late) > steps.count / 8:
            return None
        return cls(Circle.of(kernel.shapes, steps), kernel, noise)


class _Level:
    """The posterior if every cell had a reading of its channel's `usual` precision [C].

    Attributes:
        solved: Multiplies a table by the posterior covariance.
        variance: The posterior variance [C, 1].
    """

    def __init__(self, prior: Prior, usual: Array) -> None:
        self.prior, self.usual = prior, usual[:, None]
        covariance, circle = np.linalg.inv(prior.precision + np.diag(usual)), prior.circle
        self.solved = _Filter(covariance)
        self.variance = (circle.counts @ np.einsum("fii->fi", covariance))[:, None] / circle.period

    def others(self, nearby: Array) -> Array:
        """Return the precision [C, period] that the other cells give, at a `nearby` precision.

        It takes every channel to be as much better or worse read than usual as this one is.
        """
        ratios = np.log(nearby / (self.usual + 1e-300) + 1e-9)
        pairs = zip(ratios, self._by_ratio, strict=True)
        return np.exp([np.interp(ratio, np.log(RATIOS), own) for ratio, own in pairs])

    @cached_property
    def _by_ratio(self) -> Array:
        counts, power = self.prior.circle.banded
        precision = np.linalg.inv(spectra(power, self.prior.amplitude))
        added = RATIOS[:, None, None, None] * np.diagflat(self.usual)
        variance = np.einsum("b,rbii->ir", counts, np.linalg.inv(precision + added)) / counts.sum()
        return np.log(np.maximum(1 / variance - self.usual * RATIOS, 1e-9))


class Hidden:
    """The posterior of the table [C, period] of readings less their known errors.

    Args:
        prior: The kernel on its circle.
        data: The scaled readings.
        like: A posterior of the same prior and similar readings, whose preconditioner is reused.

    Attributes:
        cells: Each reading's place [N] in the flattened table.
        weight: The readings' precision W [C, period], which is 0 at the holes.
        value: Their values [C, period].
    """

    def __init__(self, prior: Prior, data: Data, like: "Hidden | None" = None) -> None:
        self.prior, self.data = prior, data
        self.cells = prior.circle.cells(data.x, prior.delay)
        self._noise = np.maximum(data.known_noise, 1 / (SHARPEST * prior.own[data.channel]))
        shape = len(prior.own), prior.circle.period
        self.weight, self._pull = (
            np.bincount(self.cells, one / self._noise, np.prod(shape)).reshape(shape)
            for one in (1.0, data.y)
        )
        self.value = self._pull / np.where(self.weight > 0, self.weight, 1)
        usual = self.weight.sum(axis=1) / np.count_nonzero(self.weight, axis=1).clip(1)
        self._level: _Level = like._level if like else _Level(prior, usual)

    def mean(self, guess: Array | None = None, enough: float = 1e-3) -> Array:
        """Return the mean [C, period]. `guess` and `enough` are as for `_solved`."""
        return self._solved(
            self._pull, np.zeros_like(self._pull) if guess is None else guess, enough
        )

    def at_readings(self, mean: Array) -> tuple[Array, Array]:
        """Return the mean [N] at the readings, given the whole `mean`, and a rough variance [N]."""
        nearby = ndimage.uniform_filter1d(self.weight, NEARBY).clip(0)
        data, others = self.data, self._level.others(nearby).ravel()[self.cells]
        found, share = mean.ravel()[self.cells], data.known_noise / self._noise
        return data.y + share * (found - data.y), data.known_noise / (1 + others * data.known_noise)

    def errors(self, count: int, rng: Generator) -> Iterator[tuple[Array, Array]]:
        """Yield draws [C, period] less the mean.

        Each comes with the error that the same chance would make at a lone hole in a table that has
        the usual precision everywhere else.
        """
        root = _Filter(np.linalg.cholesky(self.prior.precision))
        usual, variance = self._level.usual, self._level.variance
        for _ in range(count):
            push, chance = rng.standard_normal((2, *self.weight.shape))
            push = root(push)
            level = self._level.solved(push + np.sqrt(usual) * chance)
            lone = (level - variance * np.sqrt(usual) * chance) / (1 - variance * usual)
            yield self._solved(push + np.sqrt(self.weight) * chance, level, DRAW_SETTLED), lone

    def variance(self, count: int) -> Array:
        """Return the variance [C, period] at the holes, from so many draws.

        The part that goes with a lone hole's error is known, so only the rest is estimated.
        """
        sums = np.zeros((3, *self.weight.shape))
        for error, lone in self.errors(count, np.random.default_rng(0)):
            sums += error**2, error * lone, lone**2
        known = self._level.variance / (1 - self._level.variance * self._level.usual)
        share = sums[1] / sums[2]
        # The divisor is that of Student's t, which allows for the estimate's own error.
        rest = (sums[0] - share * sums[1]) / (count - 3)
        return share**2 * known + rest * (1 - known / sums[2]).clip(0.5)

    def _solved(self, right: Array, guess: Array, enough: float) -> Array:
        """Return the table x for which (Q + W) x = `right`, starting from a guess.

        It stops once a step moves it by less than `enough`, in squared posterior deviations.
        """
        excess, found = self.weight - self._level.usual, guess.copy()
        residual = right - self.prior.times_precision(found) - self.weight * found
        direction, undone, size = np.zeros_like(found), np.zeros_like(found), np.inf
        for _ in range(ITERATIONS):
            solved = self._level.solved(residual)
            size, before = np.vdot(residual, solved), size
            if not size > 0:
                break
            # `undone` is the direction before it was preconditioned, which spares a product with Q.
            direction, undone = (
                solved + size / before * direction,
                residual + size / before * undone,
            )
            image = undone + excess * direction
            step = size / np.vdot(direction, image)
            found += step * direction
            residual -= step * image
            if step * size < enough:
                break
        return found


class _Filter:
    """Multiplies each bin of a table's transform by its own real matrix, of which there are F."""

    def __init__(self, matrices: Array) -> None:
        self._matrices = np.repeat(matrices.transpose(1, 2, 0), 2, axis=2)

    def __call__(self, table: Array) -> Array:
        pairs = np.einsum("ijf,jf->if", self._matrices, fft.rfft(table).view(float))
        return fft.irfft(pairs.view(complex), overwrite_x=True)
