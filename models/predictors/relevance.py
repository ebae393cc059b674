"""Bayesian regression in which each group of features learns its own relevance.

A group's prior variance is set by MacKay's (1992) updates of the evidence. Errors persist, so the
readings are first whitened as if each error kept a share of the one before. The result passes
through a rising curve, since a well cannot rise above the ground.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cho_factor, cho_solve, lapack
from scipy.optimize import nnls

from ...common import Array

STRETCHES = 5  # of the record, each of which is predicted from the others
ROUNDS, REFIT_ROUNDS = 7, 2
PIECES, ROWS_A_PIECE = 6, 25  # of the curve
FLATTEST = 0.25  # the least slope of the curve beyond the readings


@dataclass(frozen=True, eq=False)
class Relevance:
    """A regression on F features, of which the first is a constant and the second a trend.

    The trend is fitted, so that no driver is credited with it, and is then left out.

    Attributes:
        persistence: The length of time over which an error lasts.
        ridge: The noise variance over each feature's prior variance [F], in its own deviations.
        weights: The features' weights [F].
        knots: Where the curve bends [k].
        heights: Its values there [k].
        flattest: The least slope at which it goes on beyond them.
    """

    persistence: float
    ridge: Array
    weights: Array
    knots: Array
    heights: Array
    flattest: float = FLATTEST

    @classmethod
    def tested(
        cls, design: Array, group: Array, times: Array, y: Array, persistence: float
    ) -> tuple["Relevance", Array]:
        """Return the regression of y [n] on a design [F, n], and its errors [n] out of sample.

        `group` [F] numbers the features' groups from 0, and the `times` [n] rise.
        """
        white, back = _whitened(design, times, y, persistence)
        parts = np.array_split(np.arange(len(y)), STRETCHES)
        grams = [_gram(white[:, part[0] : part[-1] + 1]) for part in parts]
        gram = np.sum(grams, axis=0)
        ridge = _likeliest(gram, group, len(y), 0.1 * np.bincount(group)[group], ROUNDS)
        found = cls(persistence, ridge, np.empty(0), np.empty(0), np.empty(0))
        errors = np.empty(len(y))
        for part, own in zip(parts, grams, strict=True):
            rest = np.ones(len(y), dtype=bool)
            rest[part] = False
            fit = found._solved(gram - own, back, design, y, rest)
            errors[part] = y[part] - fit(design[:, part]) - fit.weights[1] * design[1, part]
        return found._solved(gram, back, design, y, slice(None)), errors

    def refitted(self, design: Array, group: Array, times: Array, y: Array) -> "Relevance":
        """Return the regression on other readings, starting from the present relevances."""
        white, back = _whitened(design, times, y, self.persistence)
        gram = _gram(white)
        ridge = _likeliest(gram, group, len(y), self.ridge, REFIT_ROUNDS)
        return replace(self, ridge=ridge)._solved(gram, back, design, y, slice(None))

    def __call__(self, design: Array) -> Array:
        """Return the values [m] for a design [F, m], without the trend."""
        line = self._line(design)
        slopes = np.maximum(np.diff(self.heights) / np.diff(self.knots), self.flattest)
        beyond = line - line.clip(self.knots[0], self.knots[-1])
        beyond *= np.where(beyond < 0, slopes[0], slopes[-1])
        return np.interp(line, self.knots, self.heights) + beyond

    def _line(self, design: Array) -> Array:
        return self.weights.astype(np.float32) @ design - self.weights[1] * design[1].astype(float)

    def _solved(
        self, gram: Array, back: Array, design: Array, y: Array, rows: Array | slice
    ) -> "Relevance":
        factor = cho_factor(gram[:-1, :-1] + np.diag(self.ridge), check_finite=False)
        weights = cho_solve(factor, gram[-1, :-1], check_finite=False) * back[1]
        weights[0] -= weights @ back[0]
        found = replace(self, weights=weights)
        line, y = found._line(design)[rows], (y - weights[1] * design[1])[rows]
        pieces = int(np.clip(len(y) // ROWS_A_PIECE, 1, PIECES))
        knots = np.quantile(line, np.linspace(0, 1, pieces + 1))
        knots = knots[np.diff(knots, prepend=-np.inf) > 1e-3]
        if len(knots) < 3 or not self._may_bend(line, y):
            ends = np.array([line.min(), line.max() + 1e-3])
            return replace(found, knots=ends, heights=ends + np.mean(y - line))
        ramps = line[:, None].clip(knots[:-1], knots[1:]) - knots[:-1]
        centre = ramps.mean(axis=0)
        slopes = nnls(ramps - centre, y - y.mean(), maxiter=1000)[0]
        heights = np.append(0, np.cumsum(slopes * np.diff(knots))) + y.mean() - slopes @ centre
        return replace(found, knots=knots, heights=heights)

    @staticmethod
    def _may_bend(line: Array, y: Array) -> bool:
        """Return whether the line explains enough for a curve to be told from a wandering level."""
        return bool(np.var(y - line) < 0.7 * np.var(y))


def _whitened(design: Array, times: Array, y: Array, persistence: float) -> tuple[Array, Array]:
    """Return the standardised features and then y, whitened [F + 1, n].

    The second result has the features' means, and one over their deviations [2, F].
    """
    back = np.array([design.mean(axis=1), 1 / (design.std(axis=1) + 1e-6)], dtype=float)
    back[1, back[1] > 1e4] = 0  # a feature that never changed here says nothing
    back[:, 0] = 0, 1
    white = np.empty((len(design) + 1, len(y)), np.float32)
    np.subtract(design, back[0, :, None].astype(np.float32), out=white[:-1])
    white[:-1] *= back[1, :, None].astype(np.float32)
    white[-1] = y
    lapse = np.diff(times)
    lapse = np.maximum(lapse, np.median(lapse[lapse > 0]) if lapse.any() else 1.0)
    keep = np.exp(-lapse / persistence).astype(np.float32)
    white[:, 1:] = (white[:, 1:] - keep * white[:, :-1]) / np.sqrt(1 - keep**2)
    return white, back


def _gram(white: Array) -> Array:
    white = white.astype(float)
    return white @ white.T


def _likeliest(gram: Array, group: Array, count: int, ridge: Array, rounds: int) -> Array:
    """Return the ridges [F] after so many of MacKay's updates."""
    matrix, moment, squares = gram[:-1, :-1], gram[-1, :-1], gram[-1, -1]
    least = 1e-9 * matrix.diagonal().max()
    for _ in range(rounds):
        factor = cho_factor(matrix + np.diag(ridge), lower=True, check_finite=False)[0]
        inverse = np.tril(lapack.dtrtri(factor, lower=True)[0])
        weights = moment @ inverse.T @ inverse
        used = np.bincount(group, 1 - ridge * np.sum(inverse**2, axis=0))
        left = max(squares - weights @ moment - ridge @ weights**2, 1e-8 * squares)
        noise = left / max(count - used.sum(), 1)
        precision = (used.clip(0) + 0.1) / (np.bincount(group, weights**2) + 1e-6)
        ridge = np.maximum(noise * precision[group], least)
    return ridge
