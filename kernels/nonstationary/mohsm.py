"""A kernel for channels whose relation to each other changes along the input."""

from dataclasses import replace

import numpy as np

from ...common import Array
from ...common.checks import whole
from .. import Start, Terms
from ..backend import free, positive, tf
from ..points import Kernel
from ..stationary.mosm import MOSM

WINDOWS = 2
REACH = 0.5  # a window's first width, as a share of the distance between neighbouring centres
WIDE = 4.0  # its first width along the other inputs, over which it then hardly changes


class MOHSM(Kernel):
    """The multi-output harmonizable spectral mixture: a `MOSM` for each of P windows.

        k_ij(x, x′) = Σ_p g_p(x) g_p(x′) k_p,ij(x − x′)
        g_p(x) = exp(−½ Σ_d ((x_d − c_pd) / w_pd)²)

    Each window g_p has a centre c and a width w, which are learned, and its own kernel k_p of Q
    components. So the channels' weights, delays and phases can differ from one part of the record
    to another. Far from every window, the variance falls to zero: it is no kernel for forecasts.

    After Altamirano and Tobar 2022, "Nonstationary Multi-Output Gaussian Processes via Harmonizable
    Spectral Mixtures". Theirs lets each channel have a width of its own, and here they share one.

    Args:
        start: The initial values, which every window takes. If `start.extra` has "windowed", it
            instead has Q components for the first window, Q for the second, and so on.
        windows: The number of windows P. They start evenly spaced along the first input.
        spread: As for `MOSM`.

    Attributes:
        parts: Each window's kernel.

    Raises:
        InputError: If `windows` is not a whole number from 1.
    """

    has_windows = True

    def __init__(self, start: Start, windows: int = WINDOWS, spread: float = 0.35) -> None:
        super().__init__()
        centres, width = first_windows(windows)
        every = np.arange(len(start.scale))
        own = np.split(every, windows) if "windowed" in start.extra else [every] * windows
        self.parts = [MOSM(start.taken(components), spread) for components in own]
        along = np.arange(start.scale.shape[1]) == 0
        widths = np.tile(np.where(along, width, WIDE), (windows, 1))
        self.centre, self.width = free(np.outer(centres, along), 0.2 * widths), positive(widths)

    def windows(self, X: tf.Tensor) -> tf.Tensor:
        """Return the windows g [P, N] at the points X [N, D + 1]."""
        distance = (X[:, None, :-1] - self.centre) / self.width
        return tf.transpose(tf.exp(-0.5 * tf.reduce_sum(distance**2, axis=-1)))

    def joined(self) -> Terms:
        """Return the terms of all the windows' kernels as one table, of P·Q components."""
        terms = [part.terms() for part in self.parts]
        tables = {k: tf.concat([one.tables()[k] for one in terms], 2) for k in terms[0].tables()}
        return replace(terms[0], **tables)

    def penalty(self) -> tf.Tensor:
        """Return the sum of the windows' kernels' penalties."""
        return tf.add_n([part.penalty() for part in self.parts])

    def K(self, X: tf.Tensor, X2: tf.Tensor | None = None) -> tf.Tensor:
        """Return the covariance [N, M] of X [N, D + 1] with X2 [M, D + 1], which defaults to X."""
        X2 = X if X2 is None else X2
        return self._windowed([part(X, X2) for part in self.parts], X, X2)

    def fast_K(self, x1: Array, x2: Array) -> tf.Tensor:
        """Return the same as `K`, far faster, but not for use in gradients."""
        return self._windowed([part.terms().numpy().gram(x1, x2) for part in self.parts], x1, x2)

    def K_diag(self, X: tf.Tensor) -> tf.Tensor:
        """Return the variance [N] at each of the points X [N, D + 1]."""
        variances = tf.stack([part(X, full_cov=False) for part in self.parts])
        return tf.reduce_sum(self.windows(X) ** 2 * variances, axis=0)

    def _windowed(self, matrices: list[tf.Tensor], X: tf.Tensor, X2: tf.Tensor) -> tf.Tensor:
        left, right = self.windows(X), self.windows(X2)
        return tf.add_n([left[p, :, None] * one * right[p] for p, one in enumerate(matrices)])


def first_windows(count: int) -> tuple[Array, float]:
    """Return the centres [P] and the width with which P windows start, to cover [−1, 1]."""
    step = 2 / whole("kernel.windows", count, 1)
    return step * (np.arange(count) + 0.5) - 1, REACH * step
