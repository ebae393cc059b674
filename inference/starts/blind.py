"""Starting points that are drawn at random, with no look at the values.

Remes et al. and Simpson et al. started so, and kept the most likely of many draws. Neither paper
says from what distribution. This is the usual one for spectral mixtures, after Wilson and Adams
2013: equal weights, frequencies that are uniform up to the Nyquist frequency, and lengthscales that
are half-normal with the range of the inputs as their deviation.
"""

from collections.abc import Iterator

import numpy as np

from ...kernels import Start
from ..data import Data
from .local import nyquist_of

RANGE = 2.0  # of a scaled input


def draw(data: Data, Q: int, rng: np.random.Generator) -> Iterator[Start]:
    """Yield starts of Q components without end. Their `extra` has "nyquist" and "location"."""
    nyquist, channels = nyquist_of(data), data.channels
    while True:
        loadings = rng.normal(size=(channels, Q, channels))
        loadings /= np.sqrt(Q) * np.linalg.norm(loadings, axis=-1, keepdims=True)
        cycles = nyquist * rng.uniform(size=(Q, len(nyquist)))
        lengthscale = np.maximum(RANGE * np.abs(rng.normal(size=cycles.shape)), 0.1 / nyquist)
        extra = {"nyquist": nyquist, "location": np.array(rng.uniform(-1, 1))}
        yield Start.in_step(loadings, lengthscale**-2, 2 * np.pi * cycles, **extra)
