"""Predict each channel from the others, once by linear regression and once by a nonlinear link.

The predictors are the other channels as `bands` completed them. The link is a ridge regression on
random Fourier features, which is a Gaussian process over its inputs: the linear estimate, what
`bands` expects of the channel given only the others, the most useful others, and the time within
the strongest cycle. It corrects the linear estimate, and fades where its inputs leave the range
that it was fitted in. What either leaves unexplained is filled from its own spectrum.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy import fft, linalg, ndimage
from scipy.optimize import minimize_scalar

from ....common import Array
from ....kernels import Bands
from ...fourier.first_guess import sample
from ...fourier.learning import Progress

FEATURES = 256
NEAREST = 8  # other channels that are inputs of a link
ROWS = 10_000  # the most steps that a channel's regressions are fitted to
FOLDS, STRETCHES = 3, 12  # to choose a ridge: whole stretches, as neighbouring steps are too alike
LINEAR_RIDGES, LINK_RIDGES = (1e-5, 1e-3, 1e-2, 1e-1, 1.0), (2e-3, 3e-2, 0.5)
MOVE_RIDGES = (1e-3, 1e-1, 10.0)
SMOOTHING = 3.0  # steps
RARE, FADING = 0.002, 0.5  # a link fades over this many deviations beyond these quantiles
SLOW = 0.05  # of the record: the span of the average that picks out the slowest waves
CHUNK = 4096  # steps whose features are held at once


@dataclass(frozen=True)
class Predictors:
    """What the regressions read, at every step of a table.

    Attributes:
        full: The channels [C, T], completed by `bands`.
        expected: What `bands` expects of each channel [C, T], given the whole of the others.
        times: The time [T] of each step, in scaled units.
    """

    full: Array
    expected: Array
    times: Array

    @cached_property
    def moves(self) -> Array:
        """What smoothing would add to each channel, and its slope [C, 2, T].

        With these a regression can ignore another channel's noise, and allow for a short delay.
        """
        smooth = ndimage.gaussian_filter1d(self.full, SMOOTHING)
        slope = ndimage.gaussian_filter1d(self.full, 2 * SMOOTHING, order=1)
        return np.stack([smooth - self.full, 2 * SMOOTHING * slope], axis=1)

    def clock(self, frequency: float) -> Array:
        """Return the cosine and the sine [2, T] of a cycle of this frequency."""
        angle = 2 * np.pi * frequency * self.times
        return np.array([np.cos(angle), np.sin(angle)], np.float32)


@dataclass(frozen=True, eq=False)
class Links:
    """Both regressions of each of C channels. A link has d inputs.

    Attributes:
        linear: Each channel's weights on the channels and on a constant [C, C + 1].
        nearest: The other channels that each link reads [C, d − 4].
        moving: Each channel's weights on the `moves` of those channels [C, 2 (d − 4)].
        frequency: That of the strongest cycle, per scaled unit of time, or 0 if there is none.
        centre: The mean of each link's inputs [C, d].
        unit: Their standard deviations [C, d].
        reach: The range [C, 2, d] of nearly all of them, in those units.
        waves: The features' frequencies and, in the last row, their phases [d + 1, features].
        weights: Each link's weights on the features, its inputs and a constant.
    """

    linear: Array
    nearest: Array
    moving: Array
    frequency: float
    centre: Array
    unit: Array
    reach: Array
    waves: Array
    weights: Array

    @classmethod
    def fit(
        cls, table: Array, known: Predictors, bands: Bands, rng: Generator, progress: Progress
    ) -> "Links":
        """Fit the regressions to the readings in a table [C, T], which has NaN at its holes."""
        C, frequency = len(table), _strongest_cycle(bands, known.full)
        d, clock = min(NEAREST, C - 1) + 4, known.clock(frequency)
        # The features have a range of length scales, so that none has to be chosen.
        waves = rng.standard_normal((d + 1, FEATURES)) * rng.lognormal(0, 0.5, FEATURES) / d**0.5
        waves[-1] = rng.uniform(0, 2 * np.pi, FEATURES)
        links = cls(
            np.zeros((C, C + 1), np.float32),
            np.zeros((C, d - 4), dtype=int),
            np.zeros((C, 2 * (d - 4)), np.float32),
            frequency,
            np.zeros((C, d), np.float32),
            np.ones((C, d), np.float32),
            np.zeros((C, 2, d), np.float32),
            waves.astype(np.float32),
            np.zeros((C, FEATURES + d + 1), np.float32),
        )
        for c, row in enumerate(table):
            progress(c / C)
            steps, others = sample(np.flatnonzero(~np.isnan(row)), ROWS), np.arange(C + 1) != c
            design = np.vstack([known.full[:, steps], np.ones(len(steps))])[others].T
            penalty = np.append(np.ones(C - 1), 0)
            options = np.outer(LINEAR_RIDGES, penalty)
            links.linear[c, others], penalty = _ridge(design, row[steps], options)
            use = np.where(others[:-1], np.abs(links.linear[c, :-1]), -1)
            links.nearest[c] = np.argsort(-use, kind="stable")[: d - 4]
            moves = known.moves[links.nearest[c]][..., steps].reshape(-1, len(steps))
            options = np.array([np.append(penalty, [one] * len(moves)) for one in MOVE_RIDGES])
            found, _ = _ridge(np.hstack([design, moves.T]), row[steps], options)
            links.linear[c, others], links.moving[c] = np.split(found, [C])
            inputs = links._inputs(c, known, clock)[steps]
            links.centre[c], links.unit[c] = inputs.mean(axis=0), inputs.std(axis=0) + 1e-3
            ends = np.quantile(inputs[::4], [RARE, 1 - RARE], axis=0)
            links.reach[c] = (ends - links.centre[c]) / links.unit[c]
            rest = row[steps] - inputs[:, 0]
            penalty = np.concatenate([np.ones(FEATURES), np.full(d, 0.01), [0]])
            options = np.outer(LINK_RIDGES, penalty)
            links.weights[c], _ = _ridge(links._design(c, inputs), rest, options)
        return links

    def estimates(self, known: Predictors) -> Array:
        """Return the linear estimates of all the channels, and then the links', as [2C, T]."""
        (C, T), clock = known.full.shape, known.clock(self.frequency)
        found = np.empty((2 * C, T), np.float32)
        for c in range(C):
            inputs = self._inputs(c, known, clock)
            found[c] = inputs[:, 0]
            for steps in (slice(start, start + CHUNK) for start in range(0, T, CHUNK)):
                design = self._design(c, inputs[steps])
                scaled = design[:, self.waves.shape[1] : -1]
                outside = np.abs(scaled - scaled.clip(*self.reach[c])).max(axis=1)
                fade = np.exp(-((outside / FADING) ** 2))
                found[C + c, steps] = found[c, steps] + fade * (design @ self.weights[c])
        return found

    def _inputs(self, c: int, known: Predictors, clock: Array) -> Array:
        """Return the inputs [T, d] of a channel's link. The first is its linear estimate."""
        linear = self.linear[c, :-1] @ known.full + self.linear[c, -1]
        linear += self.moving[c] @ known.moves[self.nearest[c]].reshape(-1, len(linear))
        # The slowest waves that `bands` expects rest on a few bins, and drift in a gap that is a
        # good part of the record. So they are swapped for those of the linear estimate.
        slow = ndimage.uniform_filter1d(known.expected[c] - linear, int(SLOW * len(linear)) + 8)
        return np.vstack([linear, known.expected[c] - slow, known.full[self.nearest[c]], clock]).T

    def _design(self, c: int, inputs: Array) -> Array:
        design = np.ones((len(inputs), self.weights.shape[1]), np.float32)
        count = self.waves.shape[1]
        design[:, count:-1] = (inputs - self.centre[c]) / self.unit[c]
        np.cos(design[:, count:] @ self.waves, out=design[:, :count])
        return design


def _ridge(design: Array, y: Array, options: Array) -> tuple[Array, Array]:
    """Return the weights [p] of a ridge regression, and the ridge [p] that cross-validated best.

    Each of the `options` [R, p] says how strongly each column of the design [n, p] is penalised.
    """
    n, p = design.shape
    grams, sums = np.zeros((FOLDS, p, p)), np.zeros((FOLDS, p))
    edges = np.linspace(0, n, STRETCHES + 1).astype(int)
    for stretch, rows in enumerate(map(slice, edges[:-1], edges[1:])):
        grams[stretch % FOLDS] += design[rows].T @ design[rows]
        sums[stretch % FOLDS] += y[rows] @ design[rows]
    gram, total = grams.sum(axis=0), sums.sum(axis=0)

    def solve(gram: Array, right: Array, ridge: Array) -> Array:
        matrix = gram + np.diag(n * (ridge + 1e-5))
        # NumPy's factorisation lets other threads run, which SciPy's does not.
        return linalg.cho_solve((np.linalg.cholesky(matrix).T, False), right, check_finite=False)

    def error(ridge: Array) -> float:
        fits = [solve(gram - g, total - s, ridge) for g, s in zip(grams, sums, strict=True)]
        return sum(w @ (g @ w - 2 * s) for w, g, s in zip(fits, grams, sums, strict=True))

    best = min(options, key=error)
    return solve(gram, total, best), best


def _strongest_cycle(bands: Bands, full: Array) -> float:
    """Return the frequency of the clear line with the most variance, or 0 if there is none."""
    smooth = np.exp(bands.tiling.spread(bands.heights.astype(np.float32))[:, bands.lines])
    clear = bands.lines[(np.mean(bands.peaks / smooth, axis=0) > 4) & (bands.lines > 4)]
    if not len(clear):
        return 0.0
    waves = fft.rfft(full, bands.period)[:, clear]
    line, steps = clear[np.sum(np.abs(waves) ** 2, axis=0).argmax()], np.arange(full.shape[1])

    def weakness(cycles: float) -> float:
        wave = np.exp(2j * np.pi * cycles / bands.period * steps)
        parts = wave.astype(np.complex64).view(np.float32).reshape(-1, 2)
        return -float(np.sum((full @ parts) ** 2))

    bounds, options = (line - 0.6, line + 0.6), {"xatol": 0.01}
    length = bands.period / minimize_scalar(weakness, bounds=bounds, options=options).x
    # A day is a whole number of steps. That keeps the clock right in next year's table too.
    if abs(1 / length - 1 / round(length)) < 0.2 / len(steps):
        length = round(length)
    return float(1 / (length * bands.step))
