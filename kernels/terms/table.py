"""The table of terms that describes every stationary kernel. NumPy only."""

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
    """k_ij(τ) = Σ_q a E(τ + θ; s) cos(μ·(τ + θ) + φ) = cov(f_i(x + τ), f_j(x)).

    The tables are tensors as a kernel returns them. The methods need arrays: see `numpy`.
    """

    amplitude: Any  # a [C, C, Q]
    scale: Any  # s [C, C, Q, D]
    frequency: Any  # μ [C, C, Q, D], angular
    delay: Any  # θ [C, C, Q, D]
    phase: Any  # φ [C, C, Q]
    envelope: str = "gaussian"  # a name in ENVELOPES
    smoothness: Any = None  # ν [C, C], for the Matérn envelope
    learns_smoothness: bool = False

    def tables(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in TABLES if getattr(self, name) is not None}

    def numpy(self) -> "Terms":
        tables: dict[str, Any] = {name: np.array(table) for name, table in self.tables().items()}
        return replace(self, **tables)

    def rescaled(self, inputs: Array, outputs: Array) -> "Terms":
        """The same kernel for inputs multiplied by `inputs` [D] and outputs by `outputs` [C]."""
        return replace(
            self,
            amplitude=self.amplitude * np.outer(outputs, outputs)[..., None],
            scale=self.scale / inputs**2,
            frequency=self.frequency / inputs,
            delay=self.delay * inputs,
        )

    @cached_property
    def pairs(self) -> dict[tuple[int, int], Pair]:
        tables, C = self.tables().items(), len(self.amplitude)
        return {
            (i, j): Pair(self.envelope, **{name: table[i, j] for name, table in tables})
            for i, j in np.ndindex(C, C)
        }

    def gram(self, x1: Array, x2: Array) -> Array:
        """[N1, D + 1], [N2, D + 1] -> [N1, N2]"""
        out = np.zeros((len(x1), len(x2)))
        rows, columns = (_by_channel(x) for x in (x1, x2))
        for i, left in rows.items():
            for j, right in columns.items():
                block = np.empty((len(left), len(right)))
                Patch(self.pairs[i, j], x1[left, :-1], x2[right, :-1]).fill(block)
                out[np.ix_(left, right)] = block
        return out

    def variance(self, x: Array) -> Array:
        """[N, D + 1] -> [N]"""
        return np.einsum("iiq->i", self.amplitude)[channel_of(x)]

    def covariance(self, lags: Array) -> Array:
        """[L, D] -> [L, C, C]"""
        out = np.empty((len(lags), *self.amplitude.shape[:2]))
        for (i, j), pair in self.pairs.items():
            Patch(pair, lags, np.zeros((1, lags.shape[1]))).fill(out[:, i, j, None])
        return out

    def spectrum(self, omega: Array) -> Array:
        """[F, D] -> [F, C, C] complex, with k(τ) = ∫ S(ω) exp(i ω·τ) dω."""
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
        """[F, D] -> [F, C, C] |S_ij| / √(S_ii S_jj), and 0 where a channel has no power."""
        spectrum = np.abs(self.spectrum(omega))
        root = np.sqrt(np.einsum("fii->fi", spectrum))
        limit = root[:, :, None] * root[:, None, :]
        return np.divide(spectrum, limit, out=np.zeros_like(limit), where=limit > 1e-290)

    def gradient(self, moments: Array) -> dict[str, Array]:
        """The gradient of Σ weights ∘ K in each table, from `Patch.moments` of all [C, C] pairs."""
        D = self.scale.shape[-1]
        a, delay = self.amplitude[..., None], self.delay
        cosine, sine, by_smoothness = (moments[:, :, k] for k in range(3))
        slopes = moments[:, :, 3:]
        # Moments in τ become moments in τ + θ.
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
    channel = channel_of(x)
    return {int(number): np.flatnonzero(channel == number) for number in np.unique(channel)}
