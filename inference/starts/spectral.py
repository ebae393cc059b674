"""Starting points for stationary kernels.

A kernel is a sum of Q components, each a bump in the spectrum with a centre frequency and a width.
No one way of estimating them suits all data, so the starts alternate between the peaks of the
periodogram and a range of lengthscales at frequency zero. The caller keeps the most likely.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import count

import numpy as np
from scipy.spatial import KDTree

from ...common import Array
from ...kernels import Start
from ..data import Data, spacing
from . import peaks
from .alignment import Band
from .periodogram import Periodogram

SAMPLE = 3000  # the most points of a channel that are used for a rough statistic
TIES = 8  # neighbours looked up, so that ties for the nearest can be broken by row number
MOST_SPECTRAL_INPUTS = 8  # with more, even two cells per axis make too large a periodogram


def draw(data: Data, Q: int, rng: np.random.Generator) -> Iterator[Start]:
    """Yield starting points without end, each an estimate from the data with random changes.

    Each turn yields four, or only the second if the periodogram has no peaks:

    1. The periodogram's peaks, with each channel's delay and phase.
    2. Components at frequency zero, with a range of lengthscales.
    3. The peaks without delays, and with phases on every other turn.
    4. The sharp peaks, with components at frequency zero for the rest.

    The random changes double in size after the first two turns.

    Args:
        data: The scaled training data.
        Q: The number of components in each start.
        rng: The source of the random changes.
    """
    survey = Survey(data, Q)
    for turn in count():
        stray = 0.15 if turn < 2 else 0.3
        if survey.found:
            yield _shaken(survey.from_peaks(delays=True, phases=True), stray, rng)
        yield _shaken(survey.from_lengthscales(rng), stray, rng)
        if survey.found:
            yield _shaken(survey.from_peaks(delays=False, phases=turn % 2 == 0), stray, rng)
            yield _shaken(survey.from_lengthscales(rng, lines=True), stray, rng)


def noise(data: Data) -> Array:
    """Return a starting value for each channel's noise variance [C], between 10⁻⁴ and 0.5.

    If nearest neighbours differed by noise alone, its variance would be half their mean squared
    difference. They differ by some signal too, so this returns half of that again. A channel with
    fewer than four values gets 0.2.
    """
    estimates = []
    for channel in range(data.channels):
        own = data[data.channel == channel]
        if len(own) < 4:
            estimates.append(0.2)
            continue
        rows = np.arange(0, len(own), len(own) // SAMPLE + 1)
        distance, near = KDTree(own.inputs).query(own.inputs[rows], k=min(len(own), TIES))
        # Rounding must not decide between the equally near neighbours on a lattice.
        pair = np.take_along_axis(near, np.lexsort([near, distance.round(9)])[:, :2], axis=1)
        estimates.append(0.25 * np.mean(np.diff(own.y[pair], axis=1) ** 2))
    return np.clip(estimates, 1e-4, 0.5)


class Survey:
    """The estimates behind the starting points, worked out once and shared by all the draws.

    Args:
        data: The scaled training data.
        Q: The number of components in each start.

    Attributes:
        spacing: The typical distance between neighbouring observations.
        found: How many peaks the periodogram has, at most Q. It is 0 with more than
            `MOST_SPECTRAL_INPUTS` inputs, and then `periodogram` and `peaks` are not set.
        periodogram: The data's power at each frequency.
        peaks: The bumps that were fitted to the periodogram.
    """

    def __init__(self, data: Data, Q: int) -> None:
        self.data, self.Q, self.spacing = data, Q, spacing(data)
        self.C, self.D = data.channels, data.inputs.shape[1]
        self.found = 0
        if self.D <= MOST_SPECTRAL_INPUTS:
            self.periodogram = Periodogram(data)
            self.peaks = peaks.find(self.periodogram, Q)
            self.found = len(self.peaks.height)
        self._from_peaks: dict[tuple[bool, bool], Start] = {}

    def from_lengthscales(self, rng: np.random.Generator, lines: bool = False) -> Start:
        """Return a start whose components lie at frequency zero, with log-spaced lengthscales.

        Args:
            rng: Draws the shortest and the longest lengthscale.
            lines: Whether to give up to half of the components to sharp peaks, which are those
                more than three of their standard deviations from zero. It needs `found` > 0.
        """
        sharp = np.zeros(0, dtype=int)
        if lines:
            ratio = np.sum(self.peaks.frequency**2 / self.peaks.scale, axis=1)
            sharp = np.flatnonzero(ratio > 9)[: self.Q // 2]
        shortest = min(self.spacing * 2 ** rng.uniform(-1, 3), 0.3)
        smooth = self._smooth(self.Q - len(sharp), shortest, rng.uniform(0.3, 0.8))
        if not len(sharp):
            return smooth
        return Start.joined([self.from_peaks(delays=False, phases=False).taken(sharp), smooth])

    def from_peaks(self, delays: bool, phases: bool) -> Start:
        """Return a start with a component for each peak, and faint ones at zero to make up Q.

        Args:
            delays: Whether to estimate each channel's delay in each peak, or leave it at zero.
            phases: The same for the phases.
        """
        if (delays, phases) not in self._from_peaks:
            parts = [self._component(q, delays, phases) for q in range(self.found)]
            if self.found < self.Q:
                rest = self._smooth(self.Q - self.found, min(4 * self.spacing, 0.3), 0.6)
                # The peaks carry the channels' main joint pattern, so these lead with the next one.
                parts.append(replace(rest, loadings=0.3 * np.roll(rest.loadings, -1, axis=-1)))
            self._from_peaks[delays, phases] = Start.joined(parts)
        return self._from_peaks[delays, phases]

    def _component(self, q: int, delays: bool, phases: bool) -> Start:
        """Return peak q as a start of one component."""
        variance, band = self._bands[q]
        correlation, delay, phase = band.align(delays, phases)
        loadings = np.sqrt(variance)[:, None] * _factor(correlation)
        shape = self.peaks.scale[[q]], self.peaks.frequency[[q]]
        return Start(loadings[:, None], *shape, delay[:, None], phase[:, None])

    @cached_property
    def _bands(self) -> list[tuple[Array, Band]]:
        """Each peak's variance in every channel [C], and the channels filtered to that peak."""
        found, grid = self.peaks, self.periodogram
        both = peaks.mirrored_bumps(grid.omega, found.frequency, found.scale)
        total = found.floor + np.tensordot(found.height, both, axes=1)
        upper = peaks.bumps(grid.omega, found.frequency, found.scale)
        shares = [height * shape / total for height, shape in zip(found.height, upper, strict=True)]
        power = np.array([np.sum(share * grid.power, axis=grid.axes) for share in shares]) + 1e-12
        variance = np.maximum(power / power.sum(axis=0) * (1 - noise(self.data)), 1e-4)
        return [(variance[q], Band(grid, shares[q], found.frequency[q])) for q in range(self.found)]

    def _smooth(self, Q: int, shortest: float, longest: float) -> Start:
        """Return Q components at frequency zero, with lengthscales between the two given."""
        lengthscale = np.geomspace(longest, shortest, Q) if Q > 1 else np.sqrt([longest * shortest])
        # The more alike neighbouring values are, the more variance goes to long lengthscales.
        roughness = np.log(4 * noise(self.data).mean()) / np.log(self.spacing / 2)
        share = lengthscale ** np.clip(roughness, 0, 2)
        loadings = _factor(self._correlation)[:, None] * np.sqrt(share / share.sum())[:, None]
        scale = np.outer(lengthscale**-2, np.ones(self.D))
        return Start.in_step(loadings, scale, np.zeros((Q, self.D)))

    @cached_property
    def _correlation(self) -> Array:
        """The channels' correlation [C, C], from pairs of values at nearly the same input."""
        own = [self.data[self.data.channel == channel] for channel in range(self.C)]
        correlation = np.eye(self.C)
        for i in range(1, self.C):
            tree = KDTree(own[i].inputs)
            for j in range(i):
                other = own[j][np.arange(0, len(own[j]), len(own[j]) // SAMPLE + 1)]
                distance, nearest = tree.query(other.inputs)
                close = distance <= 3 * np.quantile(distance, 0.2) + 1e-12
                left, right = own[i].y[nearest[close]], other.y[close]
                if len(left) > 3 and np.ptp(left) and np.ptp(right):
                    correlation[i, j] = correlation[j, i] = np.corrcoef(left, right)[0, 1]
        return correlation


def _factor(correlation: Array) -> Array:
    """Return L [C, C], main column first: L Lᵀ is the matrix with eigenvalues raised to 0.01."""
    values, vectors = np.linalg.eigh(correlation)
    factor = (vectors * np.sqrt(np.maximum(values, 0.01)))[:, ::-1]
    # Fix each column's sign in a way that rounding cannot flip.
    return factor * np.where(np.sqrt(np.arange(2, len(factor) + 2)) @ factor < 0, -1, 1)


def _shaken(start: Start, stray: float, rng: np.random.Generator) -> Start:
    """Return the start with random changes of relative size `stray` to all but delay and phase.

    This breaks symmetries that would trap the optimiser: at frequency zero, the gradient is zero.
    """
    shake = 0.5 * stray * start.size[:, None] * rng.normal(size=start.loadings.shape)
    return replace(
        start,
        loadings=start.loadings + shake,
        scale=start.scale * rng.lognormal(0, stray, start.scale.shape),
        frequency=start.frequency + stray * start.bandwidth * rng.normal(size=start.scale.shape),
    )
