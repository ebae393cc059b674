"""What `explain` and its figure ask of a stationary kernel, whether it is `Terms` or `Bands`."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...common import Array
from ...kernels import Bands, Terms
from ...kernels.terms.patch import Patch
from ..fitted import FittedProcess

FEWEST_LINES = 8  # in a broad peak of `bands`; a single sine wave already makes about five


class Spectral(ABC):
    """A stationary kernel of C channels, in the user's units and without its noise.

    Attributes:
        linked: Whether it relates any two channels.
        lagged: Whether one channel can run ahead of another in it.
        variances: Each channel's variance [C].
    """

    linked: bool
    lagged: bool
    variances: Array

    @staticmethod
    def of(model: FittedProcess) -> "Spectral | None":
        """Return the kernel of a fitted process, or None if it is not stationary."""
        if model.bands is not None:
            return OfBands(model.bands)
        return None if model.terms is None else OfTerms(model.terms)

    def correlations(self) -> Array:
        """Return the channels' correlations [C, C] at the same input."""
        return self._simultaneous() / self._deviations[:, None] / self._deviations

    def cross_correlation(self, i: int, j: int, lags: Array, along: int) -> Array:
        """Return the correlation [L] of channel i at x + lags with channel j at x.

        The lags [L] are in input number `along`. A peak at a positive one means that j leads i.
        """
        return self._covariance(i, j, lags, along) / self._deviations[i] / self._deviations[j]

    @abstractmethod
    def components(self, channel: int, noise: float) -> Iterator[tuple[float, Array, float]]:
        """Yield each peak's share of the variance, frequency [D], and frequency over bandwidth."""

    @abstractmethod
    def peaks(self, along: int) -> Array:
        """Return the periods along one input at which a spectrum may have a narrow peak."""

    @abstractmethod
    def densities(self, pairs: Array, periods: Array, along: int, span: float) -> Array:
        """Return the size of the spectral density [F, P] of pairs of channels [P, 2].

        The periods [F] are along one input, whose range in the data is `span`.
        """

    @abstractmethod
    def _simultaneous(self) -> Array: ...

    @abstractmethod
    def _covariance(self, i: int, j: int, lags: Array, along: int) -> Array: ...

    @property
    def _deviations(self) -> Array:
        return np.sqrt(self.variances) + 1e-300


@dataclass
class OfTerms(Spectral):
    """A kernel that is a table of terms. Its components are each channel's own terms."""

    terms: Terms

    def __post_init__(self) -> None:
        amplitude = self.terms.amplitude
        self.linked = amplitude[~np.eye(len(amplitude), dtype=bool)].any()
        self.lagged = self.terms.delay.any() or self.terms.phase.any()
        self.variances = np.einsum("iiq->i", amplitude)

    def components(self, channel: int, noise: float) -> Iterator[tuple[float, Array, float]]:
        """Yield the channel's terms."""
        pair = self.terms.pairs[channel, channel]
        shares = pair.amplitude / (pair.amplitude.sum() + noise)
        for share, angular, scale in zip(shares, pair.frequency, pair.scale, strict=True):
            yield share, angular / (2 * np.pi), np.sqrt(np.sum(angular**2 / scale))

    def peaks(self, along: int) -> Array:
        """Return the period of each channel's own terms."""
        own = np.einsum("iiq->iq", self.terms.frequency[..., along]).ravel()
        return 2 * np.pi / (np.abs(own) + 1e-300)

    def densities(self, pairs: Array, periods: Array, along: int, span: float) -> Array:
        """Return the densities along one input, ignoring delays along the others."""
        names = ("scale", "frequency", "delay")
        line: dict[str, Any] = {name: getattr(self.terms, name)[..., [along]] for name in names}
        # No peak is narrower than a record of this length can resolve.
        line["scale"] = line["scale"] + (2 / span) ** 2
        spectrum = replace(self.terms, **line).spectrum(2 * np.pi / periods[:, None])
        return np.abs(spectrum[:, pairs[:, 0], pairs[:, 1]])

    def _simultaneous(self) -> Array:
        return self.terms.covariance(np.zeros((1, self.terms.scale.shape[-1])))[0]

    def _covariance(self, i: int, j: int, lags: Array, along: int) -> Array:
        offsets = np.outer(lags, np.eye(self.terms.scale.shape[-1])[along])
        found = np.empty(len(lags))
        Patch(self.terms.pairs[i, j], offsets, np.zeros_like(offsets[:1])).fill(found[:, None])
        return found


@dataclass
class OfBands(Spectral):
    """A `bands` kernel, which has one input."""

    bands: Bands

    def __post_init__(self) -> None:
        self.linked = self.lagged = self.bands.precision is not None
        self.variances = self.bands.variances

    def components(self, channel: int, noise: float) -> Iterator[tuple[float, Array, float]]:
        """Yield the channel's broad peaks, which are runs of lines that lie close together."""
        power, lines = self.bands.root[channel] ** 2, self.bands.lines
        for run in np.split(lines, 1 + np.flatnonzero(np.diff(lines) > 0.03 * lines[1:] + 2)):
            if len(run) >= FEWEST_LINES:
                centre = np.average(run, weights=power[run])
                width = np.sqrt(np.average((run - centre) ** 2, weights=power[run]) + 0.25)
                frequency = np.array([centre / (self.bands.period * self.bands.step)])
                yield power[run].sum() / power.sum(), frequency, centre / width

    def peaks(self, along: int) -> Array:
        """Return the periods of the lines, and of the bins beside them."""
        bins = np.concatenate([self.bands.lines + side for side in (-1, 0, 1)])
        return self.bands.period * self.bands.step / bins[bins > 0]

    def densities(self, pairs: Array, periods: Array, along: int, span: float) -> Array:
        """Return the densities, which run straight from one bin to the next."""
        return np.abs(self.bands.densities(pairs[:, 0], pairs[:, 1], 2 * np.pi / periods)).T

    def _simultaneous(self) -> Array:
        return self.bands.simultaneous

    def _covariance(self, i: int, j: int, lags: Array, along: int) -> Array:
        return self.bands.lagged(i, j, lags)
