"""What `explain` and its figure ask of a fitted kernel: `Terms`, `Bands` or `Structure`."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...common import Array
from ...inference.fitted import FittedProcess
from ...kernels import Bands, Terms
from ...kernels.terms.envelopes import ENVELOPES
from ...kernels.terms.patch import Patch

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
        if model.scaled_structure is not None:
            return OfStructure(model)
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


class OfStructure(Spectral):
    """A `structural` kernel. Only what a shape varies by within the record counts as its variance.

    The slowest shapes are nearly constant there, and would otherwise outweigh the rest.
    """

    def __init__(self, model: FittedProcess) -> None:
        assert model.scaled_structure is not None
        self.structure, scaling = model.scaled_structure, model.scaling
        self.unit, inputs = scaling.input_unit, scaling.inputs(model.x)[:, :-1]
        self.amplitude = self.structure.amplitude * np.outer(*[scaling.output_unit] * 2)
        inputs = inputs[np.random.default_rng(0).permutation(len(inputs))[:400]]
        shapes = self.structure.shapes
        self.constant = np.array([one.matrix(inputs, inputs).mean() for one in shapes])
        self.within = [one.diagonal(inputs).mean() for one in shapes] - self.constant
        self.variances = np.einsum("kii,k->i", self.amplitude, self.within)
        self.linked = len(self.variances) > 1
        self.lagged = len(self.unit) == 1 and model.stored_kernel["config"].get("delays", True)

    def components(self, channel: int, noise: float) -> Iterator[tuple[float, Array, float]]:
        """Yield the seasons that change."""
        shares = self.amplitude[:, channel, channel] / (self.variances[channel] + noise)
        for share, shape in zip(shares, self.structure.shapes, strict=True):
            if shape.frequency is not None and shape.rate.any():
                sharpness = np.sum(shape.frequency**2) / (shape.frequency @ shape.rate)
                yield min(share, 1), shape.frequency / self.unit / (2 * np.pi), min(sharpness, 10)

    def peaks(self, along: int) -> Array:
        """Return the periods of the seasons' harmonics."""
        found = [
            2 * np.pi * self.unit[along] / shape.frequency[along] / (harmonic + 1)
            for shape in self.structure.shapes
            if shape.frequency is not None and shape.frequency[along]
            for harmonic in np.flatnonzero(shape.harmonics)
        ]
        return np.array(found)

    def densities(self, pairs: Array, periods: Array, along: int, span: float) -> Array:
        """Return the densities along one input. A line has none."""
        omega, found = 2 * np.pi / periods[:, None], np.zeros((len(periods), len(pairs)))
        for shape, amplitude in zip(self.structure.shapes, self.amplitude, strict=True):
            centre = 0.0 if shape.frequency is None else shape.frequency[along] / self.unit[along]
            rate = shape.rate[along] / self.unit[along]
            if shape.smoothness is None or not (centre or rate):
                continue
            # No peak is narrower than a record of this length can resolve.
            nu = shape.smoothness if rate else 3.5
            width = np.sqrt(2 * nu * (rate**2 + (2 / span) ** 2))
            centres = centre * np.arange(1, len(shape.harmonics) + 1)
            u = (omega - np.append(centres, -centres)) / width
            density = ENVELOPES["matern"].density(u[..., None], nu) @ np.tile(shape.harmonics, 2)
            found += np.outer(density / (2 * width), amplitude[pairs[:, 0], pairs[:, 1]])
        return np.abs(found)

    def _simultaneous(self) -> Array:
        channels, zero = range(len(self.variances)), np.zeros(1)
        return np.array([[self._covariance(i, j, zero, 0)[0] for j in channels] for i in channels])

    def _covariance(self, i: int, j: int, lags: Array, along: int) -> Array:
        delay = self.structure.delay
        offsets = np.outer(lags, np.eye(len(self.unit))[along]) / self.unit - delay[i] + delay[j]
        curves = [
            np.full(len(lags), within)
            if shape.smoothness is None
            else shape.matrix(offsets, 0 * offsets[:1])[:, 0] - constant
            for shape, within, constant in zip(
                self.structure.shapes, self.within, self.constant, strict=True
            )
        ]
        return self.amplitude[:, i, j] @ curves
