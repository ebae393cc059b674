"""Predict each channel of a long table from the others, by a linear regression or a curved one.

The predictors are the other channels as the main process completed them. If a channel has a trend
or a season of its own, its linear regression is of what the trends and the seasons leave. If not,
it is of the readings themselves, whose slow and daily swings show best how the channels are linked.

The curved one corrects it by a ridge regression on random Fourier features, which is a Gaussian
process over its inputs: the linear estimate, what the main process expects of the channel given
only the others, the most useful others, and the time within the strongest cycle. It fades where its
inputs leave the range that it was fitted in. What either leaves is filled from its own spectrum.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import fft, ndimage

from ...common import Array
from ...common.arrays import spread_sample
from ...common.stored import learned
from ...inference import Prediction
from ...inference.fourier.conditioned import Conditioned
from ...inference.fourier.learning import BandSettings, learn
from ...kernels import Bands
from ...tables.panel import Panel
from ..predictor import Predictor, Prior, Request
from .fourier import FourierProcess

FEATURES, FEW_FEATURES = 256, 96
CURVED = 0.9  # a channel gets them all if the few leave less than this share of what the line left
NEAREST = 8  # other channels whose moves are regressed on, and that are inputs of a curve
ROWS = 10_000  # the most steps that a channel's regressions are fitted to
FOLDS, STRETCHES = 3, 12  # to choose a ridge: whole stretches, as neighbouring steps are too alike
LINEAR_RIDGES = (1e-5, 1e-3, 1e-2, 1e-1, 1.0)
CURVE_RIDGES = (2e-3, 3e-2, 0.5)
MOVE_RIDGES = (1e-3, 1e-1, 10.0)
OWN_CURVE = 0.5  # a channel is detrended if that leaves under this share of the residual variance
RARE = 0.002  # the share of its inputs, at each end, beyond which a curve fades
CHUNK = 4096  # steps whose features are held at once


@dataclass(frozen=True, eq=False)
class Curve:
    """The curved correction of each of C channels, which has d inputs.

    Attributes:
        frequency: That of the strongest cycle, per scaled unit of time, or 0 if there is none.
        centre: The mean of each channel's inputs [C, d].
        unit: Their standard deviations [C, d].
        reach: The range [C, 2, d] of nearly all of them, in those units.
        waves: The features' frequencies and, in the last row, their phases [d + 1, features].
        weights: Each channel's weights on the features, its inputs and a constant.
        features: How many of the features each channel [C] uses, counted from the last.
        fading: Over how many standard deviations beyond its reach it fades.
        slow: The span of the average that picks out the slowest waves, as a share of the record.
    """

    frequency: float
    centre: Array
    unit: Array
    reach: Array
    waves: Array
    weights: Array
    features: Array
    fading: float = 0.5
    slow: float = 0.05

    @classmethod
    def drawn(cls, channels: int, d: int, frequency: float, rng: Generator) -> "Curve":
        """Return random features with no weights yet."""
        # The features have a range of length scales, so that none has to be chosen.
        waves = rng.standard_normal((d + 1, FEATURES)) * rng.lognormal(0, 0.5, FEATURES) / d**0.5
        waves[-1] = rng.uniform(0, 2 * np.pi, FEATURES)
        return cls(
            frequency,
            centre=np.zeros((channels, d), np.float32),
            unit=np.ones((channels, d), np.float32),
            reach=np.zeros((channels, 2, d), np.float32),
            waves=waves.astype(np.float32),
            weights=np.zeros((channels, FEATURES + d + 1), np.float32),
            features=np.zeros(channels, dtype=int),
        )

    def learn(self, c: int, inputs: Array, rest: Array) -> None:
        """Set a channel's weights from its inputs [n, d] and what the line leaves of it [n]."""
        self.centre[c] = inputs.mean(axis=0)
        self.unit[c] = inputs.std(axis=0) + 1e-3
        ends = np.quantile(inputs[::4], [RARE, 1 - RARE], axis=0)
        self.reach[c] = (ends - self.centre[c]) / self.unit[c]
        for count in (FEW_FEATURES, FEATURES):
            self.features[c] = count
            penalty = np.repeat([1, 0.01, 0], [count, inputs.shape[1], 1])
            weights, _, left = _ridge(
                self._design(c, inputs), rest, np.outer(CURVE_RIDGES, penalty)
            )
            self.weights[c, FEATURES - count :] = weights
            if left > CURVED:
                break

    def correction(self, c: int, inputs: Array) -> Array:
        """Return what a channel's curve adds [T] for its inputs [T, d]."""
        weights = self.weights[c, self.waves.shape[1] - self.features[c] :]
        found = []
        for part in np.array_split(inputs, len(inputs) // CHUNK + 1):
            design = self._design(c, part)
            scaled = design[:, self.features[c] : -1]
            outside = np.abs(scaled - scaled.clip(*self.reach[c])).max(axis=1)
            found.append(np.exp(-((outside / self.fading) ** 2)) * (design @ weights))
        return np.concatenate(found)

    def _design(self, c: int, inputs: Array) -> Array:
        count = self.features[c]
        design = np.ones((len(inputs), count + len(self.waves)), np.float32)
        design[:, count:-1] = (inputs - self.centre[c]) / self.unit[c]
        np.cos(design[:, count:] @ self.waves[:, -count:], out=design[:, :count])
        return design


@dataclass(frozen=True, eq=False)
class Regression(Predictor):
    """A regression of each of C channels on the others, with a spectrum for its residuals.

    Attributes:
        curved: Whether it has a curved correction.
        detrended: Whether each channel [C] is regressed without the trends and the seasons.
        linear: Each channel's weights on the channels and on a constant [C, C + 1].
        nearest: The m other channels that are most useful to each [C, m].
        moving: Each channel's weights on the moves of those channels [C, 2m].
        curve: The correction, if it is curved.
        residual: The kernel of the residuals, as independent channels.
        level: The residuals' means [C].
        smoothing: The steps over which a move is measured.
    """

    kind = "regression"

    curved: bool
    detrended: Array = learned()
    linear: Array = learned()
    nearest: Array = learned()
    moving: Array = learned()
    curve: Curve | None = None
    residual: Bands = learned()
    level: Array = learned()
    smoothing: float = 3.0

    @classmethod
    def refusal(cls, panel: Panel, request: Request) -> str | None:
        """Refuse a single channel, and what the Fourier solver has not taken."""
        if panel.channels == 1:
            return "There is no other channel to regress on."
        return FourierProcess.refusal(panel, request)

    @classmethod
    def candidates(cls, panel: Panel, request: Request, main: Any) -> list[Predictor]:
        """Return the linear regression and the curved one."""
        return [
            cls(False, label="regression with a spectral residual"),
            cls(True, label="nonlinear link with a spectral residual"),
        ]

    def fit(self, request: Request) -> "Regression":
        """Fit the regressions to the readings, and then the spectra of their residuals."""
        table = self.main.posterior.table
        C = len(table)
        count = min(NEAREST, C - 1)
        steps = [spread_sample(np.flatnonzero(~np.isnan(row)), ROWS) for row in table]
        lines = self.main.shared.get(self.kind)
        if lines is None:
            lines = replace(
                self,
                detrended=np.zeros(C, dtype=bool),
                linear=np.zeros((C, C + 1), np.float32),
                nearest=np.zeros((C, count), dtype=int),
                moving=np.zeros((C, 2 * count), np.float32),
            )
            for c in range(C):
                lines._learn(c, steps[c])
        found = lines.further(label=self.label, curved=self.curved)
        if self.curved:
            curve = Curve.drawn(C, count + 4, self.main.seasons.strongest, request.rng)
            found = found.further(curve=curve)
            for c, line in enumerate(found._lines):
                request.progress(0.7 * c / C)
                rest = found._full[c] - line
                curve.learn(c, found._inputs(c, line)[steps[c]], rest[steps[c]])
            self.main.shared.pop(self.kind, None)
        else:
            self.main.shared[self.kind] = lines

        rest = table - found._estimates
        unit = np.nanstd(rest, axis=1) + np.float32(1e-6)
        settings = BandSettings(rounds=BandSettings().rounds_for(rest) // 3)
        bands, level = learn(rest / unit[:, None], settings, request.rng, linked=False)
        residual = bands.rescaled(np.ones(1), unit)
        return found.further(residual=residual, level=level.astype(np.float32) * unit)

    def prior(self) -> Prior:
        """Return about the mean of what the development tables learned."""
        if self.curved:
            return Prior(lone=-0.8, deep=0.6, outage=-0.2)
        # `long` was raised from 0.7, because a plain line held up best in gaps of half a record.
        return Prior(lone=-2.0, deep=0.7, outage=-0.2, long=2.2)

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the regression with its residual filled, and the main process's variance."""
        return self.main.corrected(x, noise, self._filled)

    @property
    def log(self) -> Array:
        """Whether the main process models each channel [C] as its logarithm."""
        return self.main.log

    def _learn(self, c: int, steps: Array) -> None:
        """Set a channel's weights, from its readings at these steps."""
        C = len(self.linear)
        others = np.arange(C + 1) != c
        options = np.outer(LINEAR_RIDGES, np.append(np.ones(C - 1), 0))
        fits = []
        for table, unit in zip(self._tables, self._units, strict=True):
            design = np.ones((len(steps), C), np.float32)
            design[:, :-1] = np.delete(table.take(steps, axis=1) / unit[:, None], c, axis=0).T
            weights, penalty, _ = _ridge(design, table[c, steps], options)
            fits.append((np.var(table[c, steps] - design @ weights), design, weights, penalty))
        self.detrended[c] = self.main.trend.trending[c] or fits[1][0] < OWN_CURVE * fits[0][0]
        which = int(self.detrended[c])
        _, design, self.linear[c, others], penalty = fits[which]
        use = np.where(others[:-1], np.abs(self.linear[c, :-1]), -1)
        nearest = self.nearest[c] = np.argsort(-use, kind="stable")[: self.nearest.shape[1]]

        unit = np.repeat(self._units[which][nearest], 2)
        moves = self._moves[which][nearest].take(steps, axis=2).reshape(-1, len(steps)).T / unit
        options = np.array([np.append(penalty, [one] * len(unit)) for one in MOVE_RIDGES])
        weights, _, _ = _ridge(np.hstack([design, moves]), self._tables[which][c, steps], options)
        self.linear[c, others] = weights[:C]
        self.linear[c, :-1] /= self._units[which]
        self.moving[c] = weights[C:] / unit

    @cached_property
    def _full(self) -> Array:
        """What the trends and the seasons leave of the channels [C, T], with no holes."""
        return self.main.posterior.mean[:, : self.main.steps.count]

    @cached_property
    def _tables(self) -> tuple[Array, Array]:
        """The channels with their trends and seasons, and without."""
        return self._full + self.main.curve, self._full

    @cached_property
    def _units(self) -> list[Array]:
        """Their standard deviations [C], by which a ridge treats all alike."""
        return [table.std(axis=1) + np.float32(1e-6) for table in self._tables]

    @cached_property
    def _moves(self) -> list[Array]:
        """For both tables, what smoothing would add to each channel, and its slope [C, 2, T].

        With these a regression can ignore another channel's noise, and allow for a short delay.
        """
        found = []
        for table in self._tables:
            smooth = ndimage.gaussian_filter1d(table, self.smoothing)
            slope = ndimage.gaussian_filter1d(table, 2 * self.smoothing, order=1)
            found.append(np.stack([smooth - table, 2 * self.smoothing * slope], axis=1))
        return found

    @cached_property
    def _expected(self) -> Array:
        """What the main process expects of each channel [C, T], given the whole of the others."""
        given = self.main.posterior
        surprise = fft.irfft(fft.rfft(given.pull) / given.system.precision.diagonal)
        return self._full - surprise[:, : self._full.shape[1]]

    @cached_property
    def _clock(self) -> Array:
        assert self.curve is not None
        angle = 2 * np.pi * self.curve.frequency * self.main.steps.clock()
        return np.array([np.cos(angle), np.sin(angle)], np.float32)

    def _line(self, c: int) -> Array:
        """Return a channel's linear estimate [T], less its trend and its seasons."""
        which = int(self.detrended[c])
        moves = self._moves[which][self.nearest[c]].reshape(-1, self._full.shape[1])
        found = self.linear[c, :-1] @ self._tables[which] + self.linear[c, -1]
        found += self.moving[c] @ moves
        return found if self.detrended[c] else found - self.main.curve[c]

    def _inputs(self, c: int, line: Array) -> Array:
        """Return the inputs [T, d] of a channel's curve, with their trends and seasons put back."""
        assert self.curve is not None
        # The slowest waves that `bands` expects rest on a few bins, and drift in a gap that is a
        # good part of the record. So they are swapped for those of the linear estimate.
        span = int(self.curve.slow * len(line)) + 8
        expected = self._expected[c] - ndimage.uniform_filter1d(self._expected[c] - line, span)
        own = self.main.curve[c]
        others = self._tables[0][self.nearest[c]]
        return np.vstack([line + own, expected + own, others, self._clock]).T

    @cached_property
    def _estimates(self) -> Array:
        if self.curve is None:
            return self._lines
        found = self._lines.copy()
        for c, line in enumerate(self._lines):
            found[c] += self.curve.correction(c, self._inputs(c, line))
        return found

    @cached_property
    def _lines(self) -> Array:
        return np.array([self._line(c) for c in range(len(self.linear))])

    @cached_property
    def _filled(self) -> Array:
        estimates = self._estimates + self.level[:, None]
        rest = Conditioned(self.residual, self.main.posterior.table - estimates, 0).mean
        return estimates + rest[:, : estimates.shape[1]]


def _ridge(design: Array, y: Array, options: Array) -> tuple[Array, Array, float]:
    """Return a ridge regression's weights [p], the best ridge [p], and the share of y² it leaves.

    Each of the `options` [R, p] says how strongly each column of the design [n, p] is penalised.
    They are compared by cross-validation.
    """
    n, p = design.shape
    grams = np.zeros((FOLDS, p, p))
    sums = np.zeros((FOLDS, p))
    edges = np.linspace(0, n, STRETCHES + 1).astype(int)
    for stretch, rows in enumerate(map(slice, edges[:-1], edges[1:])):
        grams[stretch % FOLDS] += design[rows].T @ design[rows]
        sums[stretch % FOLDS] += y[rows] @ design[rows]
    gram = grams.sum(axis=0)
    total = sums.sum(axis=0)

    def error(ridge: Array) -> float:
        matrices = gram - grams + np.diag(n * (ridge + 1e-5))
        weights = np.linalg.solve(matrices, (total - sums)[..., None])
        return float(np.sum(weights * (grams @ weights - 2 * sums[..., None])))

    errors = [error(ridge) for ridge in options]
    best = options[np.argmin(errors)]
    weights = np.linalg.solve(gram + np.diag(n * (best + 1e-5)), total)
    return weights, best, 1 + min(errors) / float(y @ y + 1e-30)
