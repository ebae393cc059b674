"""A quick fit of one channel by itself, from which its periods, logarithm and delay are judged."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cho_solve

from ...common import Array
from ...kernels.structure import Structure
from .. import linalg
from ..data import Data
from ..solvers.vecchia import partition
from .amplitudes import Amplitudes
from .evidence import NOISE_FLOOR, LinearLikelihood
from .layout import Layout
from .newton import Optimum, optimum

MOST_VALUES = 500
RUN = 20  # neighbouring readings that a sample keeps together, so that it shows the fine scales


@dataclass(frozen=True, eq=False)
class Single:
    """One channel's own fit, to a sample of its readings if they are many.

    Attributes:
        whole: All its readings, as channel 0.
        data: The sample.
        layout: The shapes that were fitted.
        found: Their amplitudes.
    """

    whole: Data
    data: Data
    layout: Layout
    found: Optimum

    @classmethod
    def fit(cls, own: Data, layout: Layout, like: "Single | None" = None) -> "Single":
        """Fit one channel's readings. `like` is a fit of the same shapes, to start from."""
        own = replace(own, x=own.x * np.append(np.ones(own.inputs.shape[1]), 0))
        data, shapes = own[sample(own.inputs, MOST_VALUES)], layout.shapes
        evidence = LinearLikelihood(data, shapes, np.zeros((1, len(layout.stretch))))
        amplitudes = Amplitudes([one.usual for one in shapes], np.ones((1, 1)))
        start = like.found.vector if like else None
        return cls(own, data, layout, optimum(evidence, amplitudes, start))

    @property
    def deviations(self) -> Array:
        """The standard deviation [K + 1] of each shape, and then of the noise."""
        return np.sqrt(self.found.amplitude[:, 0, 0])

    def factor(self, data: Data, without: float | None = None) -> Array:
        """Return the Cholesky factor [n, n] for some readings, less any season `without`."""
        shapes, amplitude = self.layout.shapes, self.found.amplitude
        season = 2 * np.pi / without if without else np.nan
        kept = [
            k
            for k, one in enumerate(shapes)
            if one.frequency is None or season not in one.frequency
        ]
        delay = np.zeros((1, len(self.layout.stretch)))
        kernel = Structure([shapes[k] for k in kept], amplitude[kept], delay)
        noise = np.diag(data.known_noise + amplitude[-1, 0, 0] + NOISE_FLOOR)
        return linalg.cholesky(lambda: kernel.gram(data.x, data.x) + noise)

    def pulls(self) -> Array:
        """Return K⁻¹y [n] for all the readings. Many are taken in separate stretches."""
        found = np.empty(len(self.whole))
        for rows in partition(self.whole.inputs, MOST_VALUES):
            part = self.whole[rows]
            found[rows] = cho_solve((self.factor(part), True), part.y, check_finite=False)
        return found


def sample(inputs: Array, most: int) -> Array:
    """Return the rows of at most this many inputs [n, D], in runs from all over their range."""
    if len(inputs) <= most:
        return np.arange(len(inputs))
    runs = partition(inputs, RUN)
    # Steps of the golden ratio spread the runs out, and never fall in with a period.
    order = np.argsort(np.arange(len(runs)) * (np.sqrt(5) - 1) / 2 % 1)
    return np.sort(np.concatenate([runs[k] for k in order])[:most])
