"""A `Bands` kernel given a table of readings: means, variances and joint draws at any position.

The kernel describes readings, which are a signal plus white noise of variance N. At a hole, a new
reading is the completed table's own value. Anywhere else it is the signal plus fresh noise. Given a
full table x, the signal has the mean x − N Q x and the covariance N − N Q N, and between the steps
it is the sum of its Fourier waves.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.random import Generator
from scipy import fft

from ...common import Array, InputError
from ...kernels.bands import Bands
from ...tables.limits import WIDE
from .completion import Completion
from .first_guess import interpolated, wrapped
from .learning import holes_of, padded, period_for

MEAN_TOLERANCE, DRAW_TOLERANCE, ITERATIONS = 2e-5, 0.05, 300
WIDE_TOLERANCE = 1e-3  # of the mean, where so many channels leave few waves slow to settle
EDGE = 8  # steps at each end of a long gap
TAYLOR_TERMS = 10  # for a wave of two steps, half a step away, the error is then 3e-5


class Conditioned:
    """The posterior of a kernel, given a table whose channels' means have been subtracted.

    Positions are in steps from the table's first column. They may be fractions, or lie outside it.

    Args:
        bands: The kernel.
        table: The readings [C, T], with NaN at the holes.
        draws: How many posterior draws a variance is estimated from.
        beyond: The positions will be up to this many steps outside the table.
        handover: Over this many steps outside the table, the variance passes from the draws'
            estimate to that of a channel by itself, which is exact but knows of no leads.

    Attributes:
        reach: How many steps outside the table the readings still count for.
        system: The linear system for the holes, and for the padding.
    """

    def __init__(
        self, bands: Bands, table: Array, draws: int, beyond: float = 0, handover: float = np.inf
    ) -> None:
        self.table = table
        self.draws = draws
        self.handover = handover
        self.reach = max(table.shape[1], bands.period)
        self.bands = bands.lengthened(self._period(bands, beyond))
        self._unlengthened = bands
        self.system = Completion(self.bands, holes_of(table, self.bands.period))

    def covering(self, position: Array) -> "Conditioned":
        """Return this posterior, or one with more padding if these positions [M] need it."""
        outside = self.outside(position)
        beyond = outside[outside <= self.reach].max(initial=0)
        if self._period(self._unlengthened, beyond) <= self.bands.period:
            return self
        return Conditioned(self._unlengthened, self.table, self.draws, beyond, self.handover)

    @cached_property
    def mean(self) -> Array:
        """The table [C, period] with the posterior mean in its holes and its padding."""
        guess = wrapped(interpolated(self.table), self.bands.period)
        tolerance = WIDE_TOLERANCE if len(guess) >= WIDE else MEAN_TOLERANCE
        return self.system.complete(guess, 0, tolerance, ITERATIONS)

    @cached_property
    def pull(self) -> Array:
        """Q x [C, period]: in proportion to how far each reading is from what the others imply."""
        return self.system.precision @ self.mean

    @cached_property
    def variance(self) -> Array:
        """The variance [C, period] of a reading at each hole, and 0 at the other cells.

        The part that each gap would have if it were the only one is known. Only the rest is
        estimated from draws, which needs far fewer of them.
        """
        cells, alone = self.system.gaps.cells, self.system.preconditioner.alone
        whole, rest = np.zeros((2, len(cells)), np.float32)
        for push, error in self._errors(self.draws, np.random.default_rng(0)):
            whole += error**2 / self.draws
            rest += (error - alone(push)) ** 2 / self.draws
        found = self.system.preconditioner.diagonal + rest
        for group in self.system.gaps.long:
            # A long gap's own part is approximate: it is no help near the ends, or where far out.
            holes, into = group.holes, group.slots % group.shape[1]
            depth = np.minimum(into, np.repeat(group.lengths, group.lengths) - 1 - into)
            holes = holes[(depth < EDGE) | (rest[holes] > whole[holes] / 2)]
            found[holes] = whole[holes]
        return self._spread(found)

    def predict(self, channel: Array, position: Array, noise: bool) -> tuple[Array, Array]:
        """Return the mean [M] and the variance [M] of a reading or, without `noise`, of the signal.

        Further than `reach` outside the table they are those of the prior.
        """
        outside = self.outside(position)
        near = outside <= self.reach
        floor = self.bands.noise[channel]
        cell = np.rint(np.where(near, position, 0)).astype(np.int64) % self.bands.period
        holes = self._spread(np.float32(1)) > 0
        hole = near & holes[channel, cell] & (position == np.rint(position))
        mean = self.mean[channel, cell].astype(float)
        if (other := near & ~hole).any():
            signal = self.mean - self.bands.noise[:, None].astype(np.float32) * self.pull
            mean[other] = _between(signal, channel[other], position[other])

        share = np.clip(outside / self.handover, 0, 1)
        variance = np.zeros(len(cell))
        # Between two holes the variance is theirs, which is far better known than draws show it.
        at = np.where(near, position, 0)
        ends = np.array([np.floor(at), np.ceil(at)]).astype(np.int64) % self.bands.period
        in_gap = near & holes[channel, ends].all(axis=0)
        if (rows := in_gap & (share < 1)).any():
            before, after = self.variance[channel[rows], ends[:, rows]]
            variance[rows] = before + at[rows] % 1 * (after - before) - floor[rows]
        if (rows := near & ~in_gap & (share < 1)).any():
            variance[rows] = self._signal_variance(channel[rows], position[rows])
        if (rows := share > 0).any():
            alone = self._alone(channel[rows], position[rows]) - floor[rows]
            variance[rows] += share[rows] * (alone - variance[rows])
        if not near.all():
            mean[~near], variance[~near] = 0, self.bands.variances[channel[~near]]
        return mean, np.maximum(variance + noise * floor, 0)

    def draw(
        self, channel: Array, position: Array, noise: bool, count: int, rng: Generator
    ) -> Array:
        """Return `count` joint draws [count, M] of readings or, without `noise`, of the signal.

        Raises:
            InputError: If a position is further than `reach` outside the table.
        """
        if np.any(self.outside(position) > self.reach):
            raise InputError(
                f"The Fourier solver draws up to {self.reach:,} steps outside its readings. "
                "Ask for nearer points, or use another kernel."
            )
        found = np.empty((count, len(position)))
        cell = np.rint(position).astype(np.int64) % self.bands.period
        at_holes = (
            np.all(position == np.rint(position))
            and self._spread(np.float32(1))[channel, cell].all()
        )
        if noise and at_holes and _are_distinct(channel * self.bands.period + cell):
            for row, (_, error) in zip(found, self._errors(count, rng), strict=True):
                row[:] = self.mean[channel, cell] + self._spread(error)[channel, cell]
            return found
        for row, (_, error) in zip(found, self._errors(count, rng), strict=True):
            signal = self._denoised(self.mean + self._spread(error)) + self._signal_error(rng)
            row[:] = _between(signal, channel, position)
        return found + noise * np.sqrt(self.bands.noise[channel]) * rng.standard_normal(found.shape)

    def deviates(
        self, channel: Array, position: Array, noise: bool, count: int, rng: Generator
    ) -> Array:
        """Return joint draws [count, M], standardised. Beyond `reach` they are independent."""
        found = rng.standard_normal((count, len(position)))
        near = self.outside(position) <= self.reach
        if near.any():
            mean, variance = self.predict(channel[near], position[near], noise)
            errors = self.draw(channel[near], position[near], noise, count, rng) - mean
            found[:, near] = errors / np.sqrt(np.maximum(variance, 1e-20))
        return found

    def outside(self, position: Array) -> Array:
        """Return how many steps [M] the positions lie outside the table, or less than 0 within."""
        return np.maximum(-position, position - (self.table.shape[1] - 1))

    def _period(self, bands: Bands, beyond: float) -> int:
        """Return a period in which the record's start is far from a point after its end."""
        steps = self.table.shape[1]
        room = int(min(10 * beyond, 2 * beyond + steps))
        return max(bands.period, period_for(max(padded(steps), steps + room)))

    def _alone(self, channel: Array, position: Array) -> Array:
        """Return the variance [M] of readings outside the table, given only their own channel.

        It comes from the minimum-phase factor of the channel's spectrum (Kolmogorov's method).
        """
        found = np.empty(len(position))
        half = self.bands.period // 2
        for c in np.unique(channel):
            one = np.array([c])
            spectrum = self.bands.cross_spectra(one, one)[0].real + self.bands.noise[c]
            cepstrum = fft.irfft(np.log(spectrum))
            cepstrum[[0, half]] /= 2
            cepstrum[half + 1 :] = 0
            response = fft.irfft(np.exp(fft.rfft(cepstrum)))[:half]
            steps = np.flatnonzero(~np.isnan(self.table[c]))
            own = position[channel == c]
            distance = np.maximum(steps[0] - own, own - steps[-1]) if len(steps) else own + np.inf
            found[channel == c] = np.interp(distance, np.arange(half) + 1, np.cumsum(response**2))
        return found

    def _errors(self, count: int, rng: Generator) -> Iterator[tuple[Array, Array]]:
        """Yield pushes, each with the draw of the holes less their mean that it gives."""
        for _ in range(count):
            push = self.system.push(rng)
            yield push, self.system.solve(push, DRAW_TOLERANCE, ITERATIONS)

    def _spread(self, values: Array | np.float32) -> Array:
        """Return a table that has these values in the holes, and 0 elsewhere."""
        table = np.zeros(self.system.gaps.shape, np.float32)
        table.ravel()[self.system.gaps.cells] = values
        return table

    def _denoised(self, full: Array) -> Array:
        return full - self.bands.noise[:, None].astype(np.float32) * (self.system.precision @ full)

    def _signal_variance(self, channel: Array, position: Array) -> Array:
        noise, own = self.bands.noise, fft.irfft(self.system.precision.diagonal)[:, 0]
        variance = (noise - noise**2 * own)[channel]
        for _, error in self._errors(self.draws, np.random.default_rng(0)):
            signal = self._denoised(self._spread(error))
            variance += _between(signal, channel, position) ** 2 / self.draws
        return variance

    def _signal_error(self, rng: Generator) -> Array:
        """Return a table with covariance N − N Q N, by Clenshaw's sum of a Chebyshev series."""
        share = self.bands.noise_share
        # The root of 1 − t over the eigenvalues t of √N Q √N.
        series = Chebyshev.interpolate(lambda t: np.sqrt(1 - t), 10, [0, share]).coef
        root = np.sqrt(self.bands.noise)[:, None].astype(np.float32)
        white = rng.standard_normal(self.system.gaps.shape, np.float32)

        def mapped(table: Array) -> Array:
            return 2 / share * root * (self.system.precision @ (root * table)) - table

        last = before = np.zeros_like(white)
        for coefficient in series[:0:-1].tolist():
            last, before = coefficient * white + 2 * mapped(last) - before, last
        return root * (float(series[0]) * white + mapped(last) - before)


def _are_distinct(numbers: Array) -> bool:
    return len(np.unique(numbers)) == len(numbers)


def _between(table: Array, channel: Array, position: Array) -> Array:
    """Return a periodic table's Fourier series at any positions, by Taylor's series at a step."""
    period, nearest = table.shape[1], np.rint(position)
    cell, offset = nearest.astype(np.int64) % period, position - nearest
    found = table[channel, cell].astype(float)
    if offset.any():
        z, slope = fft.rfft(table), (2j * np.pi * fft.rfftfreq(period)).astype(np.complex64)
        for order in range(1, TAYLOR_TERMS):
            z *= slope / order
            found += offset**order * fft.irfft(z)[channel, cell]
    return found
