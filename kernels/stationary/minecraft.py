"""Kernels whose spectra are made of boxes that do not overlap.

Coherence is the correlation of two channels at one frequency. Where Gaussian peaks overlap, and
the channels weight them differently, it cannot reach 1. Boxes that share no frequency have no such
limit. In return, their covariance fades only as 1 / lag, so predictions tend to ring.

See Simpson, Boukouvalas, Čadek, Sarkans and Durrande 2021, "The Minecraft Kernel: Modelling
Correlated Gaussian Processes in the Fourier Domain". In the formulas, τ = x − x′ is the lag, and
box q has the centre μ_q and the half-width w_qd along input d, in radians per unit of input.
"""

import numpy as np

from .. import Start, Terms
from ..backend import free, positive, tf
from ..base import Stationary, diagonal, differences, table
from .blocks import arranged, kept_apart
from .coregional import channel_covariance, mixing_weights

SOFTNESS = 1 / 32


class Blocks(Stationary):
    """The base class of kernels whose Q components are boxes of frequencies that cannot overlap.

    It learns the boxes' centres and widths. A subclass adds the amplitudes, and defines `terms`.

    Args:
        start: The initial values. A component of scale s becomes a box of half-width √(3s), which
            is then trimmed or moved if it overlaps another.
        softness: How gradually boxes shrink as they meet. At the default, boxes that touch lose a
            few per cent of their width. 0 keeps an exact tiling exact, but trains less well.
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
        """Return the squared half-widths [Q, D] of the boxes, shrunk so that none overlap."""
        return kept_apart(self.frequency, tf.exp(self.log_half_width), self.softness) ** 2


class BlockSM(Blocks):
    """A spectral mixture of boxes, for a signal that is confined to bands of frequencies.

        k(τ) = Σ_q a_q cos(μ_q·τ) Π_d sin(w_qd τ_d) / (w_qd τ_d)

    Several channels share the boxes, but are uncorrelated, and each has its own variances a_q.
    From Tobar 2019, "Band-Limited Gaussian Processes: The Sinc Kernel".

    Args:
        start: The initial values, which also set the numbers of channels, boxes and inputs.
        softness: How gradually boxes shrink as they meet. See `Blocks`.
    """

    independent = True

    def __init__(self, start: Start, softness: float = SOFTNESS) -> None:
        super().__init__(start, softness)
        self.variance = positive(start.variance + 1e-6)

    def terms(self) -> Terms:
        """Return a term for each box, with no link between channels."""
        return table(diagonal(self.variance), self.scale(), self.frequency, envelope="block")


class Minecraft(Blocks):
    """The Minecraft kernel, for channels that are strongly coherent over a wide band.

        k_ij(τ) = Σ_q (L_q L_qᵀ)_ij cos(μ_q·τ) Π_d sin(w_qd τ_d) / (w_qd τ_d)

    Each box has its own covariance L_q L_qᵀ between the channels i and j. No two boxes share a
    frequency, so the channels can be fully coherent at all of them. From Simpson et al. 2021.

    Args:
        start: The initial values, which also set the numbers of channels, boxes and inputs.
        rank: The number of columns of L_q, or None for a full Cholesky (lower triangular) factor.
        delay: Whether each channel learns a delay θ in each box, so that τ becomes τ + θ_i − θ_j.
        phase: Whether each channel learns a phase φ in each box, which adds φ_i − φ_j to the angle.
        softness: How gradually boxes shrink as they meet. See `Blocks`.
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
        """Return a term for each box, whose centre and width all channels share."""
        return table(
            channel_covariance(self.weight * self.mask),
            self.scale(),
            self.frequency,
            0.0 if self.delay is None else differences(self.delay),
            0.0 if self.phase is None else differences(self.phase),
            self.envelope,
        )


class Ellipsoid(Minecraft):
    """`Minecraft` with each box replaced by the ellipsoid that fits inside it.

        k_ij(τ) = Σ_q (L_q L_qᵀ)_ij cos(μ_q·τ) Γ(D/2 + 1) (2/z)^(D/2) J_(D/2)(z)

    Here z² = Σ_d w_qd² τ_d² over the D inputs, and J is the Bessel function of the first kind. It
    is for several inputs, as on a map, where its envelope has no corners: it depends on the scaled
    distance z alone. It takes the same arguments as `Minecraft`, equals it for one input, and is
    slower. From equation 13 of Simpson et al. 2021, corrected to be positive semi-definite.
    """

    envelope = "ellipsoid"
