"""A low-rank completion of a stack of images, which suits patterns that stay in place.

Each image is a level plus a mixture of a few patterns, as in DINEOF (Beckers and Rixen 2003). Here
that is a factor analysis, whose samples are the cells. It is fitted by expectation maximisation,
and a pattern that the readings do not need shrinks away (Bishop 1999), so no rank is chosen.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common import Array
from ...common.arrays import spread_sample
from ...common.stored import learned, transient
from ...inference import Prediction
from ...tables.panel import IMAGES, Panel, cells_of
from ..predictor import NEVER, Predictor, Prior, Request

FEWEST_IMAGES, MOST_PATTERNS = 3, 12
SAMPLE, ROUNDS = 3000, 30  # the cells that it is fitted to, and the rounds of the fit
FEW = 30.0  # readings: with so many, an image's own noise counts as much as that of all


@dataclass(frozen=True, eq=False)
class LowRank(Predictor):
    """T images as mixtures of R patterns, in the main process's scaled units.

    Attributes:
        levels: Each image's level [T].
        loadings: How much of each pattern it has [T, R].
        noise: The variance [T] that the patterns leave in it.
    """

    kind = "low rank"
    layout = IMAGES

    levels: Array = learned()
    loadings: Array = learned()
    noise: Array = learned()
    prior: Prior = transient(Prior(lone=-1.5, deep=0.7))

    @classmethod
    def refusal(cls, panel: Panel, request: Request) -> str | None:
        """Refuse a stack of too few images to have patterns."""
        if reason := super().refusal(panel, request):
            return reason
        return (
            "There are too few images." if len(np.unique(panel.x[:, 0])) < FEWEST_IMAGES else None
        )

    def fit(self, request: Request) -> "LowRank":
        """Learn the levels, the loadings and the noise from a sample of the cells."""
        sample = spread_sample(np.flatnonzero(self._seen.any(axis=0)), SAMPLE)
        seen = self._seen[:, sample].astype(float)
        values = np.nan_to_num(self._table[:, sample]).astype(float)
        counts = seen.sum(axis=1)
        levels = values.sum(axis=1) / counts.clip(1)
        rest = (values - levels[:, None]) * seen
        R = min(MOST_PATTERNS, len(values) - 1, len(sample))
        vectors, sizes = (one[..., :R] for one in np.linalg.svd(rest, full_matrices=False)[:2])
        noise = np.full(len(values), np.sum(rest**2) / counts.sum() / 4 + 1e-8)
        found = self.further(
            levels=levels, loadings=vectors * sizes / len(sample) ** 0.5, noise=noise
        )
        for _ in range(ROUNDS):
            found = found._improved(values, seen)
        return found

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return each cell's mixture, given what the other images have at that cell."""
        image, *place = cells_of(x)
        cell = np.ravel_multi_index(place, self.main.shape[1:])
        distinct, number = np.unique(cell, return_inverse=True)
        mean, variance = np.empty((2, len(self.levels), len(distinct)))
        for part in np.array_split(np.arange(len(distinct)), len(distinct) // 20_000 + 1):
            cells = distinct[part]
            scores, doubt = self._scores(np.nan_to_num(self._table[:, cells]), self._seen[:, cells])
            mean[:, part] = self.levels[:, None] + self.loadings @ scores.T
            variance[:, part] = self.noise[:, None] + self._pairs @ doubt.reshape(len(part), -1).T
        return Prediction(
            self.main.centre + self.main.unit * mean[image, number],
            self.main.unit**2 * variance[image, number],
            np.zeros(len(x), dtype=bool),
        )

    def standing(self, x: Array) -> Array:
        """Return `NEVER` for a cell that no image has, and for an image that has no cell."""
        image, *place = cells_of(x)
        cell = np.ravel_multi_index(place, self.main.shape[1:])
        return np.where(self._seen.any(axis=0)[cell] & self._seen.any(axis=1)[image], 0, NEVER)

    @property
    def _table(self) -> Array:
        return self.main.images.reshape(self.main.shape[0], -1)

    @cached_property
    def _seen(self) -> Array:
        return ~np.isnan(self._table)

    @property
    def _pairs(self) -> Array:
        """The products [T, R²] of each image's loadings."""
        return np.einsum("ti,tj->tij", self.loadings, self.loadings).reshape(len(self.noise), -1)

    def _scores(self, values: Array, seen: Array) -> tuple[Array, Array]:
        """Return the patterns' means [n, R] and covariances [n, R, R] at cells [T, n]."""
        R = self.loadings.shape[1]
        weights = seen / self.noise[:, None]
        doubt = np.linalg.inv((weights.T @ self._pairs).reshape(-1, R, R) + np.eye(R))
        pull = (weights * (values - self.levels[:, None])).T @ self.loadings
        return np.einsum("nij,nj->ni", doubt, pull), doubt

    def _improved(self, values: Array, seen: Array) -> "LowRank":
        """Return a copy after one round on the cells [T, n], whose holes hold 0."""
        T, R = self.loadings.shape
        scores, doubt = self._scores(values, seen)
        scores = np.column_stack([scores, np.ones(len(scores))])
        moments = np.einsum("ni,nj->nij", scores, scores)
        moments[:, :R, :R] += doubt
        gram = (seen @ moments.reshape(len(scores), -1)).reshape(T, R + 1, R + 1)
        cross = values @ scores
        relevance = np.append(1 / (np.mean(self.loadings**2, axis=0) + 1e-10), 1e-6)
        shrunk = gram + self.noise[:, None, None] * np.diag(relevance)
        found = np.linalg.solve(shrunk, cross[..., None])[..., 0]
        squares = np.sum(values**2, axis=1) - 2 * np.sum(found * cross, axis=1)
        squares += np.einsum("ti,tij,tj->t", found, gram, found)
        counts = seen.sum(axis=1)
        noise = (squares + FEW * squares.sum() / counts.sum()) / (counts + FEW) + 1e-8
        return self.further(levels=found[:, R], loadings=found[:, :R], noise=noise)
