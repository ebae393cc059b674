"""The main process of a stack of images, by the Fourier solver in two inputs."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from ...common import Array
from ...common.host import one_thread
from ...common.stored import learned
from ...inference import Prediction
from ...inference.images.learning import Stack, learn, waves_for
from ...inference.images.spectrum import Spectrum, Waves
from ...inference.solvers import Solver
from ...inference.solvers.fourier import Fourier
from ...tables.panel import IMAGES, Panel, cells_of
from ..predictor import Predictor, Prior, Request

DEPTHS = np.array([1, 2, 3, 5, 8, 13, 21, 34, 55.0])  # in cells, at which variances are kept
FEW = 200.0  # cells: with so many, an image's own variance counts as much as that of all


@dataclass(frozen=True, eq=False)
class Images(Predictor):
    """A stationary process in each image, which is coherent with the others, in scaled units.

    Attributes:
        shape: The numbers of images, rows and columns.
        centre: The readings' mean.
        unit: Their standard deviation.
        waves: The wavenumbers of the padded images.
        spectrum: The covariance.
        depths: Some distances [K] from an image's nearest reading, in cells.
        variances: The variance of each image's holes at those depths [T, K].
        steps: The most steps of conjugate gradients.
        fewest_draws: How many draws their spread is measured on, at least.
        unrest_cells: Over how many cells the roughness of the nearby readings is measured.
    """

    kind = "images"
    leads = True
    layout = IMAGES

    shape: tuple[int, ...]
    centre: float
    unit: float
    waves: Waves = learned()
    spectrum: Spectrum = learned()
    depths: Array = learned()
    variances: Array = learned()
    steps: int = 30
    fewest_draws: int = 16
    unrest_cells: tuple[int, ...] = (9, 41)

    @classmethod
    def candidates(cls, panel: Panel, request: Request, main: Any) -> list[Predictor]:
        """Return the process on a stack that holds all the readings and all the holes."""
        points = panel.x if request.holes is None else np.vstack([panel.x, request.holes])
        shape = tuple(int(most) + 1 for most in points[:, :-1].max(axis=0))
        scale = float(panel.y.mean()), float(panel.y.std()) or 1.0
        return [cls(shape, *scale, label="kriging by FFT", prior=Prior(lone=0.0))]

    def fit(self, request: Request) -> "Images":
        """Learn the spectrum, and from the last draws how the variance grows into a cloud."""
        found = self.further(waves=waves_for(self.images), depths=DEPTHS)
        spectrum, draws = learn(found.stack, request.rng, request.progress)
        found = found.further(spectrum=spectrum)
        squares = np.mean([(one - found._mean) ** 2 for one in draws], axis=0)
        return found.further(variances=found._by_depth(squares))

    @one_thread()
    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the posterior mean at some cells, and the variance of such holes."""
        cells = cells_of(x)
        mean = self.centre + self.unit * self.stack.images_of(self._mean)[cells].astype(float)
        place = np.interp(self.stack.completion.depth[cells], self.depths, range(len(self.depths)))
        variance = ndimage.map_coordinates(self.variances, [cells[0], place], order=1)
        variance += self._level_doubt[cells[0]]
        return Prediction(mean, self.unit**2 * variance, np.zeros(len(x), dtype=bool))

    @one_thread()
    def deviates(
        self, x: Array, prediction: Prediction, noise: bool, count: int, rng: Generator
    ) -> Array:
        """Return posterior draws less the mean, over their own spread. Each takes one solve."""
        cells, solve = cells_of(x), self.stack.completion.complete
        draws = (
            solve(self.spectrum, self._mean, self.spectrum.push(rng), self.steps)
            for _ in range(max(count, self.fewest_draws))
        )
        errors = np.array([(one - self._mean)[cells] for one in draws], float)
        levels = rng.standard_normal((len(errors), self.shape[0])) * np.sqrt(self._level_doubt)
        errors += levels[:, cells[0]]
        return errors[:count] / np.sqrt(np.mean(errors**2, axis=0) + 1e-30)

    def unrest(self, x: Array) -> Array:
        """Return how rough the nearby readings are, in the same image and more widely in all."""
        images = self.images
        changes = np.abs(np.diff(images, axis=1, append=np.nan))
        changes += np.abs(np.diff(images, axis=2, append=np.nan))
        seen = (~np.isnan(changes)).astype(np.float32)
        size = np.nan_to_num(changes).astype(np.float32)
        size *= ((seen.sum(axis=(1, 2)) + 1) / (size.sum(axis=(1, 2)) + 1e-6))[:, None, None]

        def nearby(size: Array, seen: Array, cells: int) -> Array:
            sums, counts = (
                cells**2 * ndimage.uniform_filter(one, cells, axes=(-2, -1)) for one in (size, seen)
            )
            return np.log((sums.clip(0) + cells) / (counts + cells))

        cells = cells_of(x)
        own = nearby(size, seen, self.unrest_cells[0])[cells]
        crowd = nearby(size.sum(axis=0), seen.sum(axis=0), self.unrest_cells[1])[cells[1:]]
        return np.array([own, crowd])

    @property
    def solver(self) -> Solver:
        """The Fourier solver."""
        return Fourier()

    @property
    def log(self) -> Array:
        """That it takes no logarithm."""
        return np.zeros(1, dtype=bool)

    @cached_property
    def stack(self) -> Stack:
        """The images, as the solver takes them."""
        return Stack(self.images, self.waves)

    @cached_property
    def images(self) -> Array:
        """The scaled readings, as images."""
        images = np.full(self.shape, np.nan, np.float32)
        images[cells_of(self.panel.x)] = (self.panel.y - self.centre) / self.unit
        return images

    @cached_property
    def _mean(self) -> Array:
        return self.stack.completion.complete(self.spectrum, self.stack.first_guess, 0, self.steps)

    @cached_property
    def _level_doubt(self) -> Array:
        """The variance [T] of the level of each image that has no reading, as a random walk's."""
        some = np.flatnonzero(~np.isnan(self.images).all(axis=(1, 2)))
        levels = self.stack.trend[some, 0, 0]
        rate = np.mean(np.diff(levels) ** 2 / np.diff(some)) if len(some) > 1 else 1.0
        return rate * np.abs(np.arange(self.shape[0])[:, None] - some).min(axis=1)

    def _by_depth(self, squares: Array) -> Array:
        """Return the mean [T, K] of some squared errors in each image, at about each depth."""
        T, K = self.shape[0], len(DEPTHS)
        depth = self.stack.completion.depth
        holes = self.stack.completion.holes
        group = np.nonzero(holes)[0] * K + np.searchsorted(DEPTHS, depth[holes] / 1.25).clip(
            0, K - 1
        )
        sums = np.bincount(group, squares[holes], T * K).reshape(T, K)
        counts = np.bincount(group, minlength=T * K).reshape(T, K)
        usual = np.maximum.accumulate(sums.sum(axis=0) / counts.sum(axis=0).clip(1)) + 1e-12
        # The shallow holes are many and err apart, so they say best how an image differs.
        own = ((sums / usual)[:, :3].sum(axis=1) + FEW) / (counts[:, :3].sum(axis=1) + FEW)
        return np.outer(own, usual)
