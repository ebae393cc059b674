"""Predict each channel of a long table from the others, by a regression with a curved correction.

The predictors are the other channels as the main process completed them. If a channel has a trend
or a season of its own, its linear regression is of what the trends and the seasons leave. If not,
it is of the readings themselves, whose slow and daily swings show best how the channels are linked.

The correction reads the linear estimate, what the main process expects of the channel given only
the others, the most useful others, and the time within the strongest cycle. What is then left is
filled from its own spectrum.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft, ndimage

from ...common import Array
from ...common.arrays import spread_sample
from ...common.stored import learned, transient
from ...inference import Prediction
from ...inference.fourier.conditioned import Conditioned
from ...inference.fourier.learning import BandSettings, learn
from ...kernels import Bands
from ..predictor import Predictor, Prior, Request
from .others import Others
from .random_features import RandomFeatures
from .ridge import Ridge

NEAREST = 8  # other channels whose moves are regressed on, and that are inputs of a curve
ROWS = 10_000  # the most steps that a channel's regressions are fitted to
LINEAR_RIDGES = (1e-5, 1e-3, 1e-2, 1e-1, 1.0)
MOVE_RIDGES = (1e-3, 1e-1, 10.0)
OWN_CURVE = 0.5  # a channel is detrended if that leaves under this share of the residual variance


@dataclass(frozen=True, eq=False)
class Regression(Predictor):
    """A regression of each of C channels on the others, with a spectrum for its residuals.

    Attributes:
        detrended: Whether each channel [C] is regressed without the trends and the seasons.
        linear: Each channel's weights on the channels and on a constant [C, C + 1].
        nearest: The m other channels that are most useful to each [C, m].
        moving: Each channel's weights on the moves of those channels [C, 2m].
        curve: The correction. A model of format 2 also has a regression with none.
        residual: The kernel of the residuals, as independent channels.
        level: The residuals' means [C].
        smoothing: The steps over which a move is measured.
    """

    kind = "nonlinear link"
    fourier = True
    regresses = True

    prior: Prior = transient(Prior(lone=-0.5, deep=0.7, outage=-0.2, long=0.5))
    detrended: Array = learned()
    linear: Array = learned()
    nearest: Array = learned()
    moving: Array = learned()
    curve: RandomFeatures | None = None
    residual: Bands = learned()
    level: Array = learned()
    smoothing: float = 3.0

    def fit(self, request: Request) -> "Regression":
        """Fit the lines, then the curves, and then the spectra of their residuals."""
        table = self.main.posterior.table
        C = len(table)
        count = min(NEAREST, C - 1)
        curve = RandomFeatures.drawn(C, count + 4, self.main.seasons.strongest, request.rng)
        found = self.further(
            detrended=np.zeros(C, dtype=bool),
            linear=np.zeros((C, C + 1), np.float32),
            nearest=np.zeros((C, count), dtype=int),
            moving=np.zeros((C, 2 * count), np.float32),
            curve=curve,
        )
        steps = [spread_sample(np.flatnonzero(~np.isnan(row)), ROWS) for row in table]
        others = [Others(one) for one in found._tables]
        for c in range(C):
            found._learn(c, steps[c], others)
        for c, inputs in enumerate(found._inputs()):
            request.progress(0.7 * c / C)
            curve.learn(c, inputs[steps[c]], (table[c] - found._lines[c])[steps[c]])

        rest = table - found._estimates
        unit = np.nanstd(rest, axis=1) + np.float32(1e-6)
        settings = BandSettings(rounds=BandSettings().rounds_for(rest) // 3)
        bands, level = learn(rest / unit[:, None], settings, request.rng, linked=False)
        residual = bands.rescaled(np.ones(1), unit)
        return found.further(residual=residual, level=level.astype(np.float32) * unit)

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the regression with its residual filled, and the main process's variance."""
        return self.main.corrected(x, noise, self._filled)

    def _learn(self, c: int, steps: Array, others: list[Others]) -> None:
        """Set a channel's linear weights, from its readings at these steps.

        `others` has the predictors in each of the two tables.
        """
        fits = []
        for table, own in zip(self._tables, others, strict=True):
            design, basis = own.design(c, steps)
            options = np.outer(LINEAR_RIDGES, np.append(np.ones(design.shape[1] - 1), 0))
            line = Ridge.fit(design, table[c, steps], options)
            fits.append((np.var(table[c, steps] - design @ line.weights), design, basis, line))
        self.detrended[c] = self.main.trend.trending[c] or fits[1][0] < OWN_CURVE * fits[0][0]
        which = int(self.detrended[c])
        _, design, basis, line = fits[which]
        use = np.abs(basis @ line.weights)[:-1]
        use[c] = -1
        nearest = self.nearest[c] = np.argsort(-use, kind="stable")[: self.nearest.shape[1]]

        unit = np.repeat(others[which].unit[nearest], 2)
        moves = self._moves[which][nearest].take(steps, axis=2).reshape(-1, len(steps)).T / unit
        options = np.array([np.append(line.penalty, [one] * len(unit)) for one in MOVE_RIDGES])
        design = np.hstack([design, moves])
        weights = Ridge.fit(design, self._tables[which][c, steps], options).weights
        self.linear[c] = basis @ weights[: -len(unit)]
        self.linear[c, :-1] /= others[which].unit
        self.moving[c] = weights[-len(unit) :] / unit

    @cached_property
    def _tables(self) -> tuple[Array, Array]:
        """The channels [C, T] with no holes: with their trends and seasons, and without."""
        rest = self.main.posterior.mean[:, : self.main.steps.count]
        return rest + self.main.curves.table, rest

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
    def _lines(self) -> Array:
        """Each channel's linear estimate [C, T], less its trend and its seasons."""
        found = np.empty_like(self.main.table)
        for c, which in enumerate(self.detrended.astype(int)):
            moves = self._moves[which][self.nearest[c]].reshape(-1, found.shape[1])
            found[c] = self.linear[c, :-1] @ self._tables[which] + self.linear[c, -1]
            found[c] += self.moving[c] @ moves
            if not self.detrended[c]:
                found[c] -= self.main.curves.table[c]
        return found

    @cached_property
    def _expected(self) -> Array:
        """What the main process expects of each remainder [C, T], given only the other channels."""
        given = self.main.posterior
        surprise = fft.irfft(fft.rfft(given.pull) / given.system.precision.diagonal)
        return self._tables[1] - surprise[:, : self.main.steps.count]

    def _inputs(self) -> Iterator[Array]:
        """Yield the inputs [T, d] of each channel's curve, with trends and seasons put back."""
        assert self.curve is not None
        whole = self._tables[0]
        angle = 2 * np.pi * self.curve.frequency * self.main.steps.stamps
        clock = np.array([np.cos(angle), np.sin(angle)], np.float32)
        span = int(self.curve.slow * len(angle)) + 8
        for c, line in enumerate(self._lines):
            # The slowest waves that `bands` expects rest on a few bins, and drift in a gap that is
            # a good part of the record. So they are swapped for those of the linear estimate.
            expected = self._expected[c] - ndimage.uniform_filter1d(self._expected[c] - line, span)
            own = self.main.curves.table[c]
            yield np.vstack([line + own, expected + own, whole[self.nearest[c]], clock]).T

    @cached_property
    def _estimates(self) -> Array:
        found = self._lines.copy()
        if self.curve is not None:
            for c, inputs in enumerate(self._inputs()):
                found[c] += self.curve.correction(c, inputs, np.isnan(self.main.table[c]))
        return found

    @cached_property
    def _filled(self) -> Array:
        estimates = self._estimates + self.level[:, None]
        rest = Conditioned(self.residual, self.main.posterior.table - estimates, 0).mean
        return estimates + rest[:, : estimates.shape[1]]
