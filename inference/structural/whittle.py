"""Learn the `structural` kernel of a long record on even steps, by Whittle's likelihood.

That likelihood needs a full table whose noise is level in each channel. So a reading that is better
than the level gets noise added, and a worse one or a hole is topped up with a draw from the
posterior. This is a round of stochastic expectation maximisation, as in the Fourier solver.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from ...common import Array
from ...kernels.structure import Structure
from ...tables.steps import Steps
from ..data import Data
from ..fourier.first_guess import interpolated
from ..fourier.periodic import Circle, Hidden, Prior, spectra
from ..fourier.spectra import aligned
from ..recipe import StructuralSettings
from .amplitudes import Amplitudes, correlation_of
from .delays import GAIN
from .evidence import NOISE_FLOOR
from .layout import Layout
from .modes import information
from .newton import Optimum, optimum
from .periods import with_lines

LEVEL_AT = 0.75  # the quantile of a channel's precisions that its table is levelled to
PROBES = 12  # random numbers in each band, from which the curvature is estimated
CLEAR, BETTER = 4.0, 1.0  # what a delay needs to be tried, as for `aligned`
START = 0.3  # of the shapes' usual sizes, since the readings' spread is partly their known noise


class WhittleLikelihood:
    """The negative log likelihood of a full table, up to a constant.

    Args:
        circle: The shapes.
        table: Uncorrelated parts [R, C, period] whose sum is the table. Leaving out their products,
            whose mean is zero, takes most of the chance out of the result.
        noise: The known variance [C] of its further white noise.
    """

    def __init__(self, circle: Circle, table: Array, noise: Array) -> None:
        z = fft.rfft(table, norm="ortho").T
        self.scatter = circle.summed((z @ z.conj().transpose(0, 2, 1)).real)
        self.counts, self.power = circle.banded
        self.noise = np.diag(noise + NOISE_FLOOR)
        shape = -(-PROBES // len(noise)), len(self.counts), len(noise)
        self.probes = np.random.default_rng(0).choice([-1.0, 1.0], shape)

    def slopes(self, amplitude: Array, derivative: Array) -> tuple[float, Array, Array]:
        """Return what `LinearLikelihood.slopes` does."""
        root = np.linalg.cholesky(spectra(self.power, amplitude) + self.noise)
        white = np.linalg.inv(root)
        precision = white.transpose(0, 2, 1) @ white
        spread = self.counts @ np.log(np.einsum("bii->bi", root)).sum(axis=1)
        weights = self.counts[:, None, None] * precision - precision @ self.scatter @ precision
        by_amplitude = np.tensordot(self.power[:-1], weights, 1) / 2
        pulls = np.einsum("bij,rbi,b->rbj", white, self.probes, np.sqrt(self.counts))
        curvature = sum(information(white, pull, self.power[:-1], derivative) for pull in pulls)
        return (
            float(spread + np.vdot(precision, self.scatter) / 2),
            np.einsum("kpij,kij->kp", derivative, by_amplitude).ravel(),
            np.asarray(curvature) / len(pulls),
        )


@dataclass(frozen=True, eq=False)
class WhittleLearner:
    """Fixed shapes on a circle, with their amplitudes so far.

    Attributes:
        circle: The shapes' spectra.
        kernel: The shapes, their amplitudes and the delays.
        amplitudes: The parameters and their prior.
        found: The parameters so far.
    """

    circle: Circle
    kernel: Structure
    amplitudes: Amplitudes
    found: Optimum

    @classmethod
    def of(
        cls, data: Data, steps: Steps, settings: StructuralSettings, second: float | None
    ) -> "WhittleLearner":
        """Settle the readings' seasons. `second` is as for `with_seasons`."""
        table = interpolated(steps.table(data.x, data.y, data.channels))
        layout = replace(Layout.of(data, None), step=steps.step)
        if settings.seasons:
            layout = with_lines(layout, table, second)
        shapes, delay = layout.shapes, np.zeros((data.channels, 1))
        circle = Circle.of(shapes, steps)
        usual = [shape.usual for shape in shapes]
        amplitudes = Amplitudes(usual, correlation_of(data))
        sizes = START * np.append(usual, 1.0)
        vector = amplitudes.start(np.outer(sizes, np.ones(data.channels)))
        found = Optimum(vector, amplitudes(vector)[0], np.inf, 0)
        return cls(circle, Structure(shapes, found.amplitude[:-1], delay), amplitudes, found)

    @property
    def noise(self) -> Array:
        """The learned noise [C, C]."""
        return self.found.amplitude[-1] + NOISE_FLOOR * np.eye(len(self.kernel.delay))

    def learned(self, data: Data, iterations: int, prior: float, seed: int) -> "WhittleLearner":
        """Return it after one round, of so many Newton steps. `prior` is the prior's weight."""
        return self._fitted(*self._levelled(data, seed), iterations, prior)

    def delayed(self, data: Data, iterations: int, prior: float, seed: int) -> "WhittleLearner":
        """Return it with any delays that the readings bear out, in whole steps."""
        table, noise = self._levelled(data, seed)
        whole = np.einsum("fii->if", spectra(self.circle.power, self.found.amplitude))
        white = self.noise.diagonal()[:, None]
        # Each frequency counts as it does in the channel's own signal.
        weight = np.sqrt((whole - white).clip(0)) / (whole + noise[:, None])
        late = aligned(weight * fft.rfft(table[0], norm="ortho"), CLEAR, BETTER)
        if not late.any():
            return self
        moved = np.stack([np.roll(table[:, c], -by, axis=1) for c, by in enumerate(late)], axis=1)
        delay = late[:, None] * self.circle.steps.step
        correlation = correlation_of(data.shifted(delay))
        amplitudes = Amplitudes([shape.usual for shape in self.kernel.shapes], correlation)
        other = replace(self, kernel=replace(self.kernel, delay=delay), amplitudes=amplitudes)
        other = other._fitted(moved, noise, 2 * iterations, prior)
        plain = self._fitted(table, noise, 2 * iterations, prior)
        needed = GAIN * np.count_nonzero(late)
        return other if plain.found.value - other.found.value > needed else plain

    def _levelled(self, data: Data, seed: int) -> tuple[Array, Array]:
        """Return a full table's mean and random part [2, C, period], and its known noise [C]."""
        # Every round takes the same random numbers, so that the rounds settle.
        rng = np.random.default_rng(seed)
        hidden = Hidden(Prior(self.circle, self.kernel, self.noise), data)
        mean, (error, _) = hidden.mean(enough=0.05), next(hidden.errors(1, rng))
        weight = hidden.weight
        read = [row[row > 0] for row in weight]
        level = np.array([[max(np.quantile(row, LEVEL_AT), row.mean())] for row in read])
        share = np.minimum(weight / level, 1)
        missing = np.where(share < 1, 1 - share, 1 - level / np.maximum(weight, level)) / level
        chance = (1 - share) * error + np.sqrt(missing) * rng.standard_normal(error.shape)
        return np.array([mean + share * (hidden.value - mean), chance]), 1 / level[:, 0]

    def _fitted(
        self, table: Array, noise: Array, iterations: int, prior: float
    ) -> "WhittleLearner":
        evidence = WhittleLikelihood(self.circle, table, noise)
        found = optimum(evidence, self.amplitudes, self.found.vector, iterations, prior)
        kernel = replace(self.kernel, amplitude=found.amplitude[:-1])
        return replace(self, kernel=kernel, found=found)
