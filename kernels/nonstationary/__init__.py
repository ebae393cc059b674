"""Kernels that depend on where two points lie, and not only on the lag between them.

`gsm` and `bsm` are those of Remes et al., and `changepoint` is that of Simpson et al. `separable`
multiplies one kernel for each input, as the Kronecker solver needs.
"""


def has_regimes(kernel: object) -> bool:
    """Whether a kernel, or its class, changes between two stationary regimes.

    Such a kernel has `regimes`, a stationary kernel of two channels, and `shares(x)`, the weights
    [2, N] of those channels at each point. It gets a fast likelihood and its own starting points.
    """
    return getattr(kernel, "has_regimes", False)
