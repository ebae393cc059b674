"""A kernel for a signal that changes smoothly from one process to another.

The processes before and after the change are called regimes. They may be correlated, which avoids
the dip in variance that comes from blending two independent processes.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ... import kernels
from ...common import Array, InputError
from .. import Start, Terms
from ..backend import free, gpflow, positive, tf
from ..base import Stationary
from ..options import checked_regimes
from ..points import Kernel, check_channels

CORRELATION = 0.9  # between the regimes, if the start has only one channel
STEEPNESS = 10.0  # of the sigmoid, if the start gives none
VARIANCE_SPREAD = 0.7  # the prior's standard deviation of a component's log variance
EDGE_SPREAD = 0.05  # the same for a tethered block's centre and half-width, in half-widths
SHARP = 10.0  # a block this many half-widths from zero is a sharp line, and is free to move
INDEPENDENCE_COST = 3.0  # the penalty, in nats, for a component whose regimes are uncorrelated


class ChangePoint(Kernel):
    """A correlated change point, for one channel whose size or behaviour changes at some time.

    The signal is f(x) = s_0(x) f_0(x) + s_1(x) f_1(x). The regimes f_0 and f_1 are the two channels
    of a multi-output kernel k_ij, and s_0 and s_1 are their shares at x. So

        k(x, x′) = Σ_ij s_i(x) s_j(x′) k_ij(x, x′)
        s_1(x) = sigmoid(steepness · (x − location)),  s_0 = 1 − s_1

    The change runs along the first input, and its location and steepness are learned. From Simpson
    et al. 2021, "The Minecraft Kernel: Modelling Correlated Gaussian Processes in the Fourier
    Domain".

    Args:
        start: The initial values, with one channel for each regime. A single channel is copied
            into two strongly correlated ones. `start.extra` may hold "location" and "steepness".
        regimes: The kernel k_ij. Give the name of a stationary class in `mogp.kernels`, which is
            then built from the start, or any GPflow kernel whose last input column is the channel.
        tethered: Whether a prior keeps the regimes' spectrum near its initial value. It takes the
            place of the regimes' own prior, so that every kind of component has the same. It needs
            `regimes` to be a `Stationary`.
        **options: Passed to the class that `regimes` names.

    Raises:
        InputError: If `regimes` is a name, and either it is not that of a stationary class or the
            start has more than two channels.
    """

    has_regimes = True

    def __init__(
        self,
        start: Start,
        regimes: str | gpflow.kernels.Kernel = "Minecraft",
        tethered: bool = False,
        **options: Any,
    ) -> None:
        super().__init__()
        if not isinstance(regimes, gpflow.kernels.Kernel):
            regimes = stationary_class(regimes)(_two_regimes(start), **options)
        self.regimes = regimes
        self.tether = regimes.terms().numpy() if tethered else None
        steepness = np.asarray(start.extra.get("steepness", STEEPNESS), dtype=float)
        location = np.asarray(start.extra.get("location", 0.0), dtype=float)
        self.location = free(location, 0.5 / steepness)
        self.steepness = positive(steepness)

    def shares(self, X: tf.Tensor) -> tf.Tensor:
        """Return the weights s_0 and s_1 of the regimes, [2, N], at the points X [N, D + 1]."""
        check_channels(X, 1)
        after = tf.sigmoid(self.steepness * (X[:, 0] - self.location))
        return tf.stack([1 - after, after])

    def penalty(self) -> tf.Tensor:
        """Return the negative log prior, up to a constant.

        One part prefers the regimes to differ only in size. The other is the tether if there is
        one, or else the regimes' own penalty. It is zero if `regimes` is not a `Stationary`.
        """
        if not isinstance(self.regimes, Stationary):
            return tf.zeros((), tf.float64)
        terms = self.regimes.terms()
        spectrum = self.regimes.penalty() if self.tether is None else _drift(terms, self.tether)
        return spectrum + _unlikeness(terms)

    def K(self, X: tf.Tensor, X2: tf.Tensor | None = None) -> tf.Tensor:
        """Return the covariance [N, M] of X [N, D + 1] with X2 [M, D + 1], which defaults to X."""
        return self._mixed(self.regimes, X, X if X2 is None else X2)

    def fast_K(self, x1: Array, x2: Array) -> tf.Tensor:
        """Return the same as `K`, far faster, but not for use in gradients.

        It computes in NumPy from the regimes' terms, so `regimes` must be a `Stationary`.
        """
        terms = self.regimes.terms().numpy()
        return self._mixed(lambda left, right: terms.gram(left.numpy(), right.numpy()), x1, x2)

    def _mixed(self, covariance: Callable[..., Any], X: tf.Tensor, X2: tf.Tensor) -> tf.Tensor:
        """Return Σ_ij s_i(x) s_j(x′) k_ij(x, x′), where `covariance` evaluates k_ij."""
        left, right = self.shares(X), self.shares(X2)
        return sum(
            left[i, :, None] * covariance(_in_regime(X, i), _in_regime(X2, j)) * right[j]
            for i, j in np.ndindex(2, 2)
        )

    def K_diag(self, X: tf.Tensor) -> tf.Tensor:
        """Return the variance [N] at each of the points X [N, D + 1]."""
        if not isinstance(self.regimes, Stationary):
            return tf.linalg.diag_part(self.K(X))
        origin = tf.zeros_like(X[:1])
        both = tf.concat([_in_regime(origin, 0), _in_regime(origin, 1)], axis=0)
        shares = self.shares(X)
        return tf.reduce_sum(shares * (self.regimes(both) @ shares), axis=0)


def stationary_class(name: object) -> Any:
    """Return the stationary kernel class of this name in `mogp.kernels`, or raise `InputError`.

    The name may come from a stored model, which must not be able to run code. So it is looked up
    among the package's own classes, and never treated as a path to import.
    """
    return getattr(kernels, checked_regimes(name))


def _unlikeness(terms: Terms) -> tf.Tensor:
    """Penalise regimes that differ in more than size: a short one cannot fit its own spectrum."""
    before, after = terms.amplitude[0, 0] + 1e-12, terms.amplitude[1, 1] + 1e-12
    change = tf.math.log(after / before)
    uneven = 0.5 * ((change - tf.reduce_mean(change)) / VARIANCE_SPREAD) ** 2
    apart = INDEPENDENCE_COST * (1 - terms.amplitude[0, 1] / tf.sqrt(before * after))
    return tf.reduce_sum(uneven + apart)


def _drift(terms: Terms, tether: Terms) -> tf.Tensor:
    """Penalise moves from the tether in the variances, and in the edges of all but sharp lines.

    Without this, blocks narrow onto chance peaks in the data's spectrum, and then forecast those
    peaks as cycles.
    """
    now, then = (each.amplitude[0, 0] + each.amplitude[1, 1] + 1e-12 for each in (terms, tether))
    frequency, width = tether.frequency[0, 0], np.sqrt(tether.scale[0, 0])
    shift = (terms.frequency[0, 0] - frequency) / width
    stretch = tf.math.log(tf.sqrt(terms.scale[0, 0]) / width)
    edges = tf.reduce_sum((shift**2 + stretch**2) * (np.abs(frequency) < SHARP * width))
    variances = tf.reduce_sum(tf.math.log(now / then) ** 2)
    return 0.5 * (edges / EDGE_SPREAD**2 + variances / VARIANCE_SPREAD**2)


def _in_regime(X: tf.Tensor, regime: int) -> tf.Tensor:
    """Return the points with their channel column set to the regime's number."""
    return tf.concat([X[:, :-1], regime * tf.ones_like(X[:, -1:])], axis=1)


def _two_regimes(start: Start) -> Start:
    """Return a start of two channels, copying a single one into two correlated regimes."""
    if start.channels > 2:
        raise InputError(f"A change point has two regimes, but its start has {start.channels}.")
    if start.channels == 2:
        return start
    factor = np.array([[1.0, 0.0], [CORRELATION, np.sqrt(1 - CORRELATION**2)]])
    return replace(
        start,
        loadings=factor[:, None] * np.sqrt(start.variance)[..., None],
        delay=np.repeat(start.delay, 2, axis=0),
        phase=np.repeat(start.phase, 2, axis=0),
    )
