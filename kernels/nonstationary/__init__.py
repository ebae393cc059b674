"""Kernels that depend on where two points lie, and not only on the lag between them.

Start with `gsm`, for a signal whose amplitude, period or smoothness drifts. It and `bsm` are from
Remes et al. 2017. `changepoint`, from Simpson et al. 2021, is for a series that passes from one
behaviour to another, and `mohsm` for channels whose relation changes. `separable` multiplies one
kernel for each input, as the Kronecker solver needs. These kernels have no `Terms`, and define
GPflow's `K` and `K_diag` themselves.
"""


def has_regimes(kernel: object) -> bool:
    """Return whether a kernel, or its class, changes between two stationary processes (regimes).

    A kernel says so by setting `has_regimes = True`. It must then have `regimes`, a stationary
    kernel of two channels, and `shares(x)`, which returns the weights [2, N] of those channels at
    each point. Such a kernel gets a fast likelihood and its own starting points.
    """
    return getattr(kernel, "has_regimes", False)


def has_windows(kernel: object) -> bool:
    """Return whether a kernel, or its class, is a sum of stationary ones in windows, as `MOHSM` is.

    Such a kernel too gets a fast likelihood and its own starting points.
    """
    return getattr(kernel, "has_windows", False)
