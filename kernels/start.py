"""Initial values for a kernel's parameters, in one form that every kernel accepts.

The result of a fit depends strongly on where the optimiser starts. `inference.starts` estimates
good values from the data, and this common form lets it do so for any kernel. It needs no
TensorFlow.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..common import Array

COMPONENT_AXES = {"loadings": 1, "scale": 0, "frequency": 0, "delay": 1, "phase": 1}


@dataclass(frozen=True)
class Start:
    """A starting point for training: a description of C channels as a sum of Q components.

    A component is one peak of the spectrum, or equally a cosine whose correlation fades with
    distance. Each kernel takes from a start what it can express, and ignores the rest. For example,
    one with no frequencies uses `flat_scale` in place of `scale`. The shapes of the arrays also
    tell the kernel its numbers of channels C, components Q and inputs D.

    In a fit the values are in scaled units: inputs lie in [−1, 1], and each channel has unit
    variance. To build a kernel by hand, use `mogp.inference.start_from`, which works in the data's
    own units, or else `Start.random` or `Start.in_step`.

    Attributes:
        loadings: How strongly each channel responds to each of a component's R independent
            sources, [C, Q, R]. With L = loadings[:, q], component q has the covariance L Lᵀ
            between channels. The most important column comes first, since a kernel of lower rank
            keeps only the leading ones.
        scale: The variance of each component's spectral peak along each input, [Q, D]. It equals
            1 / lengthscale².
        frequency: The centre of each peak, [Q, D], in radians per unit of input. It is zero for a
            component that does not oscillate.
        delay: Each channel's shift θ along the inputs, [C, Q, D]. Only differences between channels
            matter, and a channel that is late by δ has θ = −δ.
        phase: Each channel's phase in radians, [C, Q]. Again only differences matter.
        extra: Further values by name, for the code that needs them. `GSM` reads "nyquist" and
            "ridge", `ChangePoint` reads "location" and "steepness", `MOHSM` reads "windowed",
            and `separable.along` reads "variance". Training takes the initial noise from "noise",
            if it is there.
    """

    loadings: Array
    scale: Array
    frequency: Array
    delay: Array
    phase: Array
    extra: dict[str, Array] = field(default_factory=dict)

    @classmethod
    def random(cls, channels: int = 1, Q: int = 1, dimensions: int = 1, seed: int = 0) -> "Start":
        """Return a random start, which suits inputs and outputs of about unit size.

        It ignores the data, so it is best for examples and tests. For a real fit, use
        `mogp.inference.start_from`.

        Args:
            channels: The number of channels C. The loadings have as many columns.
            Q: The number of components.
            dimensions: The number of inputs D, not counting the channel column.
            seed: Fixes the random values.
        """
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
        """Return a start whose delays and phases are zero, so that no channel leads another.

        The loadings are [C, Q, R], and the scale and frequency [Q, D]. Keywords go into `extra`.
        """
        delay = np.zeros((len(loadings), *frequency.shape))
        return cls(loadings, scale, frequency, delay, np.zeros(loadings.shape[:2]), extra)

    @classmethod
    def joined(cls, parts: Sequence["Start"]) -> "Start":
        """Return one start with the components of all the parts, and nothing in `extra`."""
        tables = (([getattr(one, k) for one in parts], axis) for k, axis in COMPONENT_AXES.items())
        return cls(*(np.concatenate(*each) for each in tables))

    def taken(self, components: Array) -> "Start":
        """Return a start with only the components of these numbers, and nothing in `extra`."""
        return Start(*(getattr(self, k).take(components, at) for k, at in COMPONENT_AXES.items()))

    @property
    def channels(self) -> int:
        """The number of channels, C."""
        return len(self.loadings)

    @property
    def variance(self) -> Array:
        """The variance that each component gives each channel, [C, Q]."""
        return np.sum(self.loadings**2, axis=-1)

    @property
    def size(self) -> Array:
        """Each component's typical weight [Q]: the root of its mean variance over the channels.

        A tiny amount is added, so that it is safe as a divisor or an optimiser's step.
        """
        return np.sqrt(self.variance.mean(axis=0)) + 1e-6

    @property
    def bandwidth(self) -> Array:
        """The standard deviation √scale of each spectral peak, [Q, D], which is 1 / lengthscale."""
        return np.sqrt(self.scale)

    @property
    def flat_scale(self) -> Array:
        """The scale [Q, D] for a kernel that cannot oscillate: scale + frequency².

        A peak at frequency zero with this scale has the same mean squared frequency as the
        component, so it varies about as quickly.
        """
        return self.scale + self.frequency**2

    def factor(self, rank: int | None) -> Array:
        """Return the first `rank` columns of the loadings, [C, Q, rank].

        If `rank` is None, or more than there are, all R columns are returned.
        """
        return self.loadings[..., :rank]

    def triangular(self) -> "Start":
        """Return a start with the same covariances, whose loadings are lower triangular.

        Each component's loadings become its Cholesky factor, up to the signs of the columns.
        """
        upper = np.linalg.qr(self.loadings.transpose(1, 2, 0))[1]  # [Q, R, C]
        return replace(self, loadings=upper.transpose(2, 0, 1))
