"""Kernels whose spectra are disjoint blocks. Simpson, Boukouvalas, Čadek, Sarkans and Durrande."""

import numpy as np

from .. import Start, Terms
from ..backend import free, positive, tf
from ..base import Stationary, diagonal, differences, table
from .blocks import arranged, kept_apart
from .coregional import channel_covariance, mixing_weights

SOFTNESS = 1 / 32


class Blocks(Stationary):
    """Q learned boxes in the frequency domain, which cannot overlap.

    A start's component of scale s becomes a box of half-width √(3s). Boxes that touch lose a few
    per cent of their width to `softness`; 0 keeps an exact tiling exact, but trains less well.
    """

    disjoint = True

    def __init__(self, start: Start, softness: float = SOFTNESS) -> None:
        super().__init__()
        centre, half_width = arranged(start)
        self.softness = softness
        # Sharp edges make the likelihood change quickly, so the steps are short.
        self.frequency = free(centre, 0.2 * half_width)
        self.log_half_width = free(np.log(half_width), 0.3)

    def scale(self) -> tf.Tensor:
        """[Q, D] squared half-widths"""
        return kept_apart(self.frequency, tf.exp(self.log_half_width), self.softness) ** 2


class BlockSM(Blocks):
    """k(τ) = Σ_q a_q cos(μ_q·τ) Π_d sin(w_qd τ_d) / (w_qd τ_d), for each channel. Tobar 2019."""

    independent = True

    def __init__(self, start: Start, softness: float = SOFTNESS) -> None:
        super().__init__(start, softness)
        self.variance = positive(start.variance + 1e-6)

    def terms(self) -> Terms:
        return table(diagonal(self.variance), self.scale(), self.frequency, envelope="block")


class Minecraft(Blocks):
    """k_ij(τ) = Σ_q (L_q L_qᵀ)_ij cos(μ_q·τ) Π_d sin(w_qd τ_d) / (w_qd τ_d).

    No two components share a frequency, so the channels can be fully coherent at all of them.
    L_q is a Cholesky factor, or has the given rank. Delays and phases per channel are optional.
    """

    envelope = "block"

    def __init__(
        self,
        start: Start,
        rank: int | None = None,
        delay: bool = False,
        phase: bool = False,
        softness: float = SOFTNESS,
    ) -> None:
        super().__init__(start, softness)
        self.mask = np.ones(())
        if rank is None:
            start = start.triangular()
            self.mask = np.tri(start.channels, start.loadings.shape[-1])[:, None, :]
        self.weight = mixing_weights(start, rank)
        self.delay = free(start.delay, 0.3 / np.sqrt(start.flat_scale)) if delay else None
        self.phase = free(start.phase, 0.3) if phase else None

    def terms(self) -> Terms:
        return table(
            channel_covariance(self.weight * self.mask),
            self.scale(),
            self.frequency,
            0.0 if self.delay is None else differences(self.delay),
            0.0 if self.phase is None else differences(self.phase),
            self.envelope,
        )


class Ellipsoid(Minecraft):
    """Minecraft with the ellipsoid inside each box: E = Γ(D/2 + 1) (2/z)^(D/2) J_(D/2)(z)."""

    envelope = "ellipsoid"
