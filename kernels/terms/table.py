"""`Terms`, the numbers that describe any stationary kernel, and what can be computed from them.

This module does not import TensorFlow, so a fitted kernel's terms can be used without loading it.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...common import Array, channel_of
from .envelopes import ENVELOPES
from .patch import Patch
from .strips import Pair

TABLES = ("amplitude", "scale", "frequency", "delay", "phase", "smoothness")


@dataclass(frozen=True)
class Terms:
    """A stationary kernel, written as a sum of Q fading cosines for each pair of channels.

    The covariance of channel i at the input x + τ with channel j at x is

        k_ij(τ) = Σ_q a_ijq · E(τ + θ_ijq; s_ijq) · cos(μ_ijq · (τ + θ_ijq) + φ_ijq)

    The envelope E is 1 at zero, and says how correlation fades with the lag τ. The Gaussian one is
    E(t; s) = exp(−½ Σ_d s_d t_d²). Each array of numbers is called a table, and has an entry for
    every pair of the C channels. D is the number of inputs.

    A kernel builds its terms with `kernels.base.table`, and their tables are then TensorFlow
    tensors. The methods that compute values need NumPy arrays, so call `numpy` first:

        terms = kernel.terms().numpy()
        covariance = terms.gram(x, x)

    Attributes:
        amplitude: a, [C, C, Q]. For i = j it is the component's variance in that channel. Between
            different channels it may be negative.
        scale: s, [C, C, Q, D], the squared width of the component's spectral peak. For the Gaussian
            envelope it is 1 / lengthscale².
        frequency: μ, [C, C, Q, D], in radians per unit of input, so that a period is 2π / μ.
        delay: θ, [C, C, Q, D], in units of input. If channel i repeats channel j after a time δ,
            then θ_ij = −δ. It is zero for i = j.
        phase: φ, [C, C, Q], in radians. It shifts the cosine but not the envelope, and is zero for
            i = j.
        envelope: The shape of E: "gaussian", "matern", "block" or "ellipsoid". Their formulas are
            in `envelopes`.
        smoothness: The Matérn envelope's ν, [C, C], or None for the other envelopes. A smaller ν
            gives a rougher signal.
        learns_smoothness: Whether ν is trained. Its gradient is slow, and is skipped otherwise.
    """

    amplitude: Any
    scale: Any
    frequency: Any
    delay: Any
    phase: Any
    envelope: str = "gaussian"
    smoothness: Any = None
    learns_smoothness: bool = False

    def tables(self) -> dict[str, Any]:
        """Return the tables by field name. "smoothness" is left out if it is None."""
        return {name: getattr(self, name) for name in TABLES if getattr(self, name) is not None}

    def numpy(self) -> "Terms":
        """Return a copy whose tables are NumPy arrays."""
        tables: dict[str, Any] = {name: np.array(table) for name, table in self.tables().items()}
        return replace(self, **tables)

    def rescaled(self, inputs: Array, outputs: Array) -> "Terms":
        """Return the terms of the same kernel in other units.

        Args:
            inputs: The factor [D] by which the values of each input are multiplied.
            outputs: The factor [C] by which the values of each channel are multiplied.
        """
        return replace(
            self,
            amplitude=self.amplitude * np.outer(outputs, outputs)[..., None],
            scale=self.scale / inputs**2,
            frequency=self.frequency / inputs,
            delay=self.delay * inputs,
        )

    @cached_property
    def pairs(self) -> dict[tuple[int, int], Pair]:
        """The terms of each pair of channels, keyed by their numbers (i, j)."""
        tables, C = self.tables().items(), len(self.amplitude)
        return {
            (i, j): Pair(self.envelope, **{name: table[i, j] for name, table in tables})
            for i, j in np.ndindex(C, C)
        }

    def gram(self, x1: Array, x2: Array) -> Array:
        """Return the covariance [N, M] between the points x1 [N, D + 1] and x2 [M, D + 1].

        The last column of each is the channel. No noise is included.
        """
        out = np.zeros((len(x1), len(x2)))
        rows, columns = (_by_channel(x) for x in (x1, x2))
        for i, left in rows.items():
            for j, right in columns.items():
                block = np.empty((len(left), len(right)))
                Patch(self.pairs[i, j], x1[left, :-1], x2[right, :-1]).fill(block)
                out[np.ix_(left, right)] = block
        return out

    def variance(self, x: Array) -> Array:
        """Return the variance [N] at the points x [N, D + 1]. It depends only on the channel."""
        return np.einsum("iiq->i", self.amplitude)[channel_of(x)]

    def covariance(self, lags: Array) -> Array:
        """Return k_ij(τ) for all pairs of channels, [L, C, C], at each of the lags τ [L, D]."""
        out = np.empty((len(lags), *self.amplitude.shape[:2]))
        for (i, j), pair in self.pairs.items():
            Patch(pair, lags, np.zeros((1, lags.shape[1]))).fill(out[:, i, j, None])
        return out

    def spectrum(self, omega: Array) -> Array:
        """Return the spectral density S, which says how the covariance is spread over frequencies.

        It is two-sided, and is defined by k_ij(τ) = ∫ S_ij(ω) exp(i ω·τ) dω.

        Args:
            omega: The frequencies ω, [F, D], in radians per unit of input.

        Returns:
            A complex array [F, C, C]. Its diagonal is each channel's power. The angle of another
            entry is the phase by which channel i leads channel j at that frequency.
        """
        out = np.zeros((len(omega), *self.amplitude.shape[:2]), dtype=complex)
        for (i, j), pair in self.pairs.items():
            width = np.sqrt(pair.scale)
            height = pair.amplitude / (2 * width.prod(axis=1)) * np.exp(1j * omega @ pair.delay.T)
            for side in (1, -1):
                u = (omega[:, None] - side * pair.frequency) / width
                density = ENVELOPES[self.envelope].density(u, pair.smoothness)
                out[:, i, j] += np.sum(height * density * np.exp(side * 1j * pair.phase), axis=1)
        return out

    def coherence(self, omega: Array) -> Array:
        """Return how closely each pair of channels is linked at each frequency, from 0 to 1.

        Args:
            omega: The frequencies, [F, D], in radians per unit of input.

        Returns:
            |S_ij| / √(S_ii S_jj), [F, C, C], where S is the `spectrum`. It is 0 where either
            channel has no power.
        """
        spectrum = np.abs(self.spectrum(omega))
        root = np.sqrt(np.einsum("fii->fi", spectrum))
        limit = root[:, :, None] * root[:, None, :]
        return np.divide(spectrum, limit, out=np.zeros_like(limit), where=limit > 1e-290)

    def gradient(self, moments: Array) -> dict[str, Array]:
        """Return the gradient of a weighted sum of covariances with respect to each table.

        If the weights are the derivatives of a loss in those covariances, this is the gradient of
        the loss.

        Args:
            moments: What `Patch.moments` returns for those weights, for every pair of channels,
                [C, C, D + 3, Q, 1 + 2D].

        Returns:
            One array for each of `tables`, with the same name and shape.
        """
        D = self.scale.shape[-1]
        a, delay = self.amplitude[..., None], self.delay
        cosine, sine, by_smoothness = (moments[:, :, k] for k in range(3))
        slopes = moments[:, :, 3:]
        # The moments are in τ, so the formulas below expand each power of τ + θ.
        s0 = np.moveaxis(slopes[..., 0], 2, -1)
        s1 = np.einsum("ijdqd->ijqd", slopes[..., 1 : 1 + D])
        s2 = np.einsum("ijdqd->ijqd", slopes[..., 1 + D :])
        gradient = {
            "amplitude": cosine[..., 0],
            "phase": -self.amplitude * sine[..., 0],
            "frequency": -a * (sine[..., 1 : 1 + D] + delay * sine[..., :1]),
            "scale": -0.5 * a * (s2 + 2 * delay * s1 + delay**2 * s0),
            "delay": -a * (self.scale * (s1 + delay * s0) + self.frequency * sine[..., :1]),
        }
        if self.smoothness is not None:
            gradient["smoothness"] = np.sum(self.amplitude * by_smoothness[..., 0], axis=-1)
        return gradient


def _by_channel(x: Array) -> dict[int, Array]:
    """Return the row numbers of each channel that occurs in x."""
    channel = channel_of(x)
    return {int(number): np.flatnonzero(channel == number) for number in np.unique(channel)}
