"""Estimate the spectrum along one axis of gridded data, and fit a mixture of Gaussians to it.

Frequencies and bandwidths here are in cycles per unit of input.
"""

import numpy as np

from ...common import Array
from ..grid import Grid
from .whittle import fit_heights

CANDIDATES = 48  # random components that are tried for each one that is added
MOST_FREQUENCIES = 2048
MOST_LINES = 2000
NARROWEST = 0.1  # bandwidth in cycles, about that of a pure tone seen on [−1, 1]


class AxisSpectrum:
    """The power along one axis of a grid, averaged over the rows that run along that axis.

    Args:
        grid: The grid that the observations lie on. Empty cells count as zero.
        y: The scaled values [N].
        axis: The number of the input.
        nyquist: The highest frequency to look at, which is half the sampling rate.

    Attributes:
        frequency: Evenly spaced frequencies [F], from 0 to `nyquist`.
        power: The periodogram at each [F], scaled to a mean of 1.
    """

    def __init__(self, grid: Grid, y: Array, axis: int, nyquist: float) -> None:
        x = grid.axes[axis]
        lines = np.moveaxis(grid.tensor(y), axis, 0).reshape(len(x), -1)
        lines = lines[:, :: lines.shape[1] // MOST_LINES + 1]
        self.frequency = np.linspace(0, nyquist, int(min(8 * nyquist + 2, MOST_FREQUENCIES)))
        # Without a taper, the leakage of a strong peak would hide the weak ones.
        waves = np.exp(2j * np.pi * np.outer(self.frequency, x)) * np.cos(0.45 * np.pi * x)
        power = np.mean(np.abs(waves @ lines) ** 2, axis=1) + 1e-30
        self.power = power / power.mean() + 1e-9

    def mixture(self, Q: int, rng: np.random.Generator) -> tuple[Array, Array, Array]:
        """Fit Q Gaussians and a flat floor to the power. Each call gives a different fit.

        They are added one at a time. Each is the best of many random candidates by Whittle's
        likelihood (see `whittle`), with the heights of the earlier ones fitted again beside it.

        Returns:
            Their shares of the variance, which sum to 1, their centre frequencies, and their
            bandwidths as standard deviations. Each is [Q].
        """
        chosen = np.zeros((2, 0))
        shapes, heights = np.ones((1, len(self.power))), np.array([self.power.min()])
        for _ in range(Q):
            candidates = self._candidates(self.power / (heights @ shapes), rng)
            added = self._shapes(*candidates)[:, None]
            trials = np.concatenate(
                [np.broadcast_to(shapes, (CANDIDATES, *shapes.shape)), added], 1
            )
            levels = fit_heights(trials, np.append(heights, self.power.mean()), self.power, 12)
            model = (levels[:, None] @ trials)[:, 0]
            best = np.sum(np.log(model) + self.power / model, axis=1).argmin()
            chosen = np.column_stack([chosen, candidates[:, best]])
            shapes, heights = trials[best], levels[best]
        variance = heights[1:] * shapes[1:].sum(axis=1) + 1e-30
        variance = np.maximum(variance / variance.sum(), 1e-4)
        frequency, bandwidth = chosen
        # Keep frequencies off zero, where the gradient vanishes and they would never move.
        return variance / variance.sum(), np.maximum(frequency, 0.2 * bandwidth), bandwidth

    def _candidates(self, excess: Array, rng: np.random.Generator) -> Array:
        """Draw centres and bandwidths [2, CANDIDATES], favouring centres with a high `excess`."""
        frequency = rng.choice(self.frequency, CANDIDATES, p=excess**2 / np.sum(excess**2))
        frequency[: CANDIDATES // 6] = 0.0
        widest = max(self.frequency[-1] / 2, 2 * NARROWEST)
        narrowest = max(NARROWEST, self.frequency[1] / 2)
        bandwidth = narrowest * (widest / narrowest) ** rng.uniform(size=CANDIDATES)
        return np.array([frequency, bandwidth])

    def _shapes(self, frequency: Array, bandwidth: Array) -> Array:
        """Return K Gaussians of height 1, each plus its mirror image about zero, as [K, F]."""
        offsets = self.frequency - np.multiply.outer([1, -1], frequency)[..., None]
        return np.exp(-0.5 * np.minimum((offsets / bandwidth[:, None]) ** 2, 120)).sum(axis=0)
