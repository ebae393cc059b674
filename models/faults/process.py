"""The Gaussian process that the search fits, and what it makes of a table.

With Q its precision and x the table, (Qx)_c is the pull on channel c: what neither its own past and
future nor the other channels explain. Each channel's block of Q is split as LᵀL with L causal, and
then e = L⁻ᵀ(Qx)_c are its innovations, which are independent and have a variance of 1. A fault that
adds d to the channel adds Ld to them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy import fft

from ...common import Array
from ...inference.fourier.completion import Completion
from ...inference.fourier.first_guess import interpolated, wrapped
from ...inference.fourier.learning import BandSettings, holes_of, learn
from ...inference.powers import Powers
from ...kernels.bands import Bands
from .grid import Grid
from .sensor import Sensor

MOST_ROUNDS = 8  # of learning, which is done three times
TOLERANCE, ITERATIONS = 1e-3, 60  # of the holes' mean


@dataclass(frozen=True)
class Layout:
    """C sensors as one table, each with a mean of 0 and a variance of 1 after a power transform.

    Attributes:
        grid: The T steps.
        powers: The transforms, or None.
        centre: Each transformed channel's mean [C].
        unit: Its standard deviation [C].
    """

    grid: Grid
    powers: Powers | None
    centre: Array
    unit: Array

    @classmethod
    def of(cls, sensors: Sequence[Sensor], grid: Grid) -> "Layout":
        """Return the layout that suits the sensors' readings."""
        powers = Powers.of([one.values for one in sensors])
        plain = cls(grid, powers, np.zeros(len(sensors)), np.ones(len(sensors)))
        coded = [plain.coded(c, one.values) for c, one in enumerate(sensors)]
        centre = np.array([one.mean() for one in coded])
        return cls(grid, powers, centre, np.array([one.std() or 1.0 for one in coded]))

    def coded(self, channel: int, values: Array) -> Array:
        """Return a channel's values [m] on the table's scale."""
        if self.powers:
            values = self.powers.forward(values, np.array(channel))
        return (values - self.centre[channel]) / self.unit[channel]

    def decoded(self, channel: int, coded: Array) -> Array:
        """Return values [m] on the table's scale in a channel's own units."""
        values = coded.astype(float) * self.unit[channel] + self.centre[channel]
        return self.powers.inverse(values, np.array(channel)) if self.powers else values

    def table(self, sensors: Sequence[Sensor]) -> Array:
        """Return the readings as a table [C, T], with NaN at the holes."""
        rows = [
            self.grid.row(one.times, self.coded(c, one.values)) for c, one in enumerate(sensors)
        ]
        return np.array(rows, np.float32)


@dataclass(frozen=True)
class Process:
    """A learned kernel, with each channel's mean [C]."""

    bands: Bands
    mean: Array

    @classmethod
    def of(cls, table: Array, rng: Generator) -> "Process":
        """Learn from a table [C, T] with NaN at its holes."""
        rounds = min(BandSettings().rounds_for(table) - 1, MOST_ROUNDS)
        return cls(*learn(table, BandSettings(rounds=rounds), rng))

    def given(self, table: Array) -> "Completed":
        """Return a table [C, T] with the posterior mean in its holes."""
        system = Completion(self.bands, holes_of(table, self.bands.period))
        guess = wrapped(interpolated(table - self.mean[:, None]), self.bands.period)
        joint, alone = _causal(system.precision.diagonal), _causal(1 / self.bands.power)
        return Completed(system, table.shape[1], guess.astype(np.float32), joint, alone).solved()


@dataclass(frozen=True)
class Completed:
    """A table whose holes are solved for.

    Attributes:
        system: The kernel and the holes.
        count: The record's number of steps, T.
        table: The values [C, period], less their means. The steps after T are padding.
        joint: The transform [C, F] of each channel's L.
        alone: The same for each channel's own spectrum, as if there were no others.
    """

    system: Completion
    count: int
    table: Array
    joint: Array
    alone: Array

    def solved(self) -> "Completed":
        """Return the table with its holes solved for again, as they must be after a change."""
        return replace(self, table=self.system.complete(self.table, 0.0, TOLERANCE, ITERATIONS))

    def innovations(self) -> Array:
        """Return each channel's innovations [C, T], given all the other channels."""
        pull = fft.rfft(self.system.precision @ self.table)
        return fft.irfft(pull / self.joint.conj())[:, : self.count]

    def own_innovations(self) -> Array:
        """Return each channel's innovations [C, T] when it is taken by itself."""
        return fft.irfft(fft.rfft(self.table) * self.alone)[:, : self.count]


def _causal(gains: Array) -> Array:
    """Return the causal filters [C, F] whose squared sizes are the gains, by the cepstrum."""
    cepstrum = fft.irfft(np.log(gains.astype(float)) / 2)
    half = cepstrum.shape[1] // 2
    cepstrum[:, 1:half] *= 2
    cepstrum[:, half + 1 :] = 0
    return np.exp(fft.rfft(cepstrum))
