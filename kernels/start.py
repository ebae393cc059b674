"""A starting point, in words that every kernel understands."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..common import Array


@dataclass(frozen=True)
class Start:
    """Q spectral components of C channels. Each kernel takes from it what it can express."""

    loadings: Array  # [C, Q, R]: component q has the channel covariance L Lᵀ; main column first
    scale: Array  # [Q, D]: the variance of the component's spectrum, or 1 / lengthscale²
    frequency: Array  # [Q, D], angular
    delay: Array  # [C, Q, D]
    phase: Array  # [C, Q]
    extra: dict[str, Array] = field(default_factory=dict)  # for kernels that need more

    @classmethod
    def random(cls, channels: int = 1, Q: int = 1, dimensions: int = 1, seed: int = 0) -> "Start":
        """For inputs and outputs of about unit size. `inference.starts` looks at the data."""
        rng = np.random.default_rng(seed)
        return cls(
            loadings=rng.normal(size=(channels, Q, channels)) / np.sqrt(Q * channels),
            scale=rng.lognormal(size=(Q, dimensions)),
            frequency=rng.uniform(0, 4, size=(Q, dimensions)),
            delay=rng.normal(scale=0.3, size=(channels, Q, dimensions)),
            phase=rng.normal(scale=0.5, size=(channels, Q)),
        )

    @classmethod
    def in_step(cls, loadings: Array, scale: Array, frequency: Array, **extra: Array) -> "Start":
        """Return a start whose channels have no delays or phases. The keywords go into `extra`."""
        delay = np.zeros((len(loadings), *frequency.shape))
        return cls(loadings, scale, frequency, delay, np.zeros(loadings.shape[:2]), extra)

    @property
    def channels(self) -> int:
        return len(self.loadings)

    @property
    def variance(self) -> Array:
        """[C, Q]"""
        return np.sum(self.loadings**2, axis=-1)

    @property
    def size(self) -> Array:
        """[Q] the typical weight in each component."""
        return np.sqrt(self.variance.mean(axis=0)) + 1e-6

    @property
    def bandwidth(self) -> Array:
        """[Q, D]"""
        return np.sqrt(self.scale)

    @property
    def flat_scale(self) -> Array:
        """[Q, D] the scale that is as rough without oscillating."""
        return self.scale + self.frequency**2

    def factor(self, rank: int | None) -> Array:
        """[C, Q, rank] the main columns of the loadings. None asks for all."""
        return self.loadings[..., :rank]

    def triangular(self) -> "Start":
        """The same covariances, with Cholesky factors as the loadings."""
        upper = np.linalg.qr(self.loadings.transpose(1, 2, 0))[1]  # [Q, R, C]
        return replace(self, loadings=upper.transpose(2, 0, 1))
