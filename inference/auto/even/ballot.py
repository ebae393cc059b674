"""What each candidate says of every hole in a table, with the facts that decide whom to believe."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import fft, ndimage

from ....common import Array
from ....kernels import Bands
from ...fourier.conditioned import Conditioned
from ...fourier.first_guess import interpolated
from ...fourier.gaps import distances, runs
from ...fourier.learning import BandSettings, Progress, learn
from .links import Links, Predictors
from .lone import LoneHoles

CANDIDATES = (
    "bands",
    "straight lines across gaps",
    "regression with a spectral residual",
    "nonlinear link with a spectral residual",
)
LONG = 0.03  # of the record: a longer gap tests whether the channels' relation drifts


@dataclass(frozen=True, eq=False)
class Regressions:
    """The two regressions of every channel, and the spectra of what they leave unexplained.

    Attributes:
        links: The regressions.
        residual: The kernel of their residuals, as 2C independent channels.
        level: The residuals' means [2C].
    """

    links: Links
    residual: Bands
    level: Array

    @classmethod
    def fit(
        cls, given: Conditioned, times: Array, rng: Generator, progress: Progress
    ) -> tuple["Regressions", Array]:
        """Fit them to the table of a posterior. Also return what `fill` would give for it."""
        known = _predictors(given, times)
        links = Links.fit(given.table, known, given.bands, rng, progress)
        estimates = links.estimates(known)
        rest = np.tile(given.table, (2, 1)) - estimates
        unit = np.nanstd(rest, axis=1) + np.float32(1e-5)
        settings = BandSettings(rounds=BandSettings().rounds_for(rest) // 3)
        bands, level = learn(rest / unit[:, None], settings, rng, linked=False)
        fitted = cls(links, bands.rescaled(np.ones(1), unit), level.astype(np.float32) * unit)
        return fitted, fitted._with_residuals(given.table, estimates)

    def fill(self, given: Conditioned, times: Array) -> Array:
        """Return both candidates' values [2, C, T] for the table of a posterior."""
        return self._with_residuals(given.table, self.links.estimates(_predictors(given, times)))

    @classmethod
    def restore(cls, state: Mapping[str, Any]) -> "Regressions":
        """Return the regressions of which `dataclasses.asdict` made this state."""
        return cls(Links(**state["links"]), Bands(**state["residual"]), state["level"])

    def _with_residuals(self, table: Array, estimates: Array) -> Array:
        estimates = estimates + self.level[:, None]
        rest = Conditioned(self.residual, np.tile(table, (2, 1)) - estimates, 0).mean
        return (estimates + rest[:, : table.shape[1]]).reshape(2, *table.shape)


@dataclass(frozen=True)
class Ballot:
    """K candidates' values for M holes, in scaled units less the channels' means.

    `ballot[rows]` selects some of the holes.

    Attributes:
        channel: Each hole's channel [M].
        gap: A label [M] that the holes of one gap share.
        values: The candidates' values [K, M], in the order of `CANDIDATES`.
        deviation: The standard deviation [M] that `bands` gives.
        setting: What kind of hole each is [3, M]: how deep in its gap, what share of the other
            channels is out too, and how far its gap is beyond `LONG`.
        unrest: How surprising the nearby readings are [2, M], in its own channel and in all, as the
            logarithm of a ratio to the usual.
    """

    channel: Array
    gap: Array
    values: Array
    deviation: Array
    setting: Array
    unrest: Array

    @classmethod
    def of(cls, given: Conditioned, lone: LoneHoles, regressed: Array | None) -> "Ballot":
        """Return the ballot for the holes of a posterior's table, in the order of its cells.

        `regressed` is from `Regressions.fill`, or None for a table of one channel.
        """
        missing, (C, T) = np.isnan(given.table), given.table.shape
        tables = [lone.corrected(given), interpolated(given.table)]
        tables += [] if regressed is None else list(regressed)
        channel, step = missing.nonzero()
        (back, on), lengths = distances(missing), runs(missing)[2]
        setting = [
            np.log(2 / (1 / back + 1 / on + 1 / given.bands.period)).clip(0) / 2,
            (missing.sum(axis=0)[step] - 1) / max(C - 1, 1),
            np.log(np.repeat(lengths, lengths) / (LONG * given.bands.period)).clip(0),
        ]
        return cls(
            channel,
            np.repeat(np.arange(len(lengths)), lengths),
            np.array([table[missing] for table in tables]),
            np.sqrt(given.variance[:, :T][missing]) + np.float32(1e-9),
            np.array(setting, np.float32),
            _unrest(given, missing),
        )

    @classmethod
    def joined(cls, parts: list["Ballot"]) -> "Ballot":
        """Return one ballot with the holes of all the parts, whose gaps stay distinct."""
        parts = [replace(one, gap=one.gap * len(parts) + k) for k, one in enumerate(parts)]
        return cls(*map(np.hstack, zip(*(vars(one).values() for one in parts), strict=True)))

    def __getitem__(self, rows: Array) -> "Ballot":
        return Ballot(*(field[..., rows] for field in vars(self).values()))


def _predictors(given: Conditioned, times: Array) -> Predictors:
    T = given.table.shape[1]
    surprise = fft.irfft(fft.rfft(given.pull) / given.system.precision.diagonal)
    return Predictors(given.mean[:, :T], (given.mean - surprise)[:, :T], times)


def _unrest(given: Conditioned, missing: Array) -> Array:
    seen = (~missing).astype(np.float32)
    size = np.abs(given.pull[:, : seen.shape[1]]) * seen
    size /= (size.sum(axis=1, keepdims=True) + 1e-20) / (seen.sum(axis=1, keepdims=True) + 1e-20)

    def nearby(size: Array, count: Array, steps: int) -> Array:
        sums, counts = (steps * ndimage.uniform_filter1d(one, steps) for one in (size, count))
        return np.log((sums + 2) / (counts + 2))

    crowd = nearby(size.sum(axis=0), seen.sum(axis=0), 7)
    return np.array([nearby(size, seen, 21)[missing], crowd[missing.nonzero()[1]]])
