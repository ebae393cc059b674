"""Check that a stationary kernel from outside mogp is a valid covariance, as it was fitted.

A noisy matrix may factorise though its kernel is not positive semi-definite, so a fit can succeed
with one. Its spectrum shows the fault, as a matrix between the channels with a negative eigenvalue.
"""

import numpy as np

from ..common import InputError
from ..experiments.store import Record
from ..inference import restore
from ..kernels import Terms

OFFSETS = np.array([0, 0.3, 1, 2, 4, 10])  # from each component's centre, in its own widths
ROUNDING = 1e-3  # of an eigenvalue, where each channel's own spectrum is 1
FAINT = 1e-9  # of a channel's highest spectrum: below this, nothing is judged


def is_invalid(record: Record) -> bool:
    """Return whether a run's kernel is a user's own, and is seen not to be a covariance."""
    if record.state is None or not record.has_own_kernel:
        return False
    try:
        terms = getattr(restore(record.model), "terms", None)
    except InputError:  # it needs the user's code, so it has no terms
        return False
    return terms is not None and least_eigenvalue(terms) < -ROUNDING


def least_eigenvalue(terms: Terms) -> float:
    """Return the least eigenvalue of the channels' coherence, around each component's peak."""
    inputs = terms.scale.shape[-1]
    centres = np.diagonal(terms.frequency).swapaxes(1, 2).reshape(-1, inputs)
    widths = np.sqrt(np.diagonal(terms.scale)).swapaxes(1, 2).reshape(-1, inputs)
    omega = centres + np.append(OFFSETS, -OFFSETS)[:, None, None] * widths
    spectrum = terms.spectrum(omega.reshape(-1, inputs))
    own = np.abs(np.diagonal(spectrum, axis1=1, axis2=2))
    root = np.sqrt(own + FAINT * own.max(axis=0) + np.finfo(float).tiny)
    return float(np.linalg.eigvalsh(spectrum / root[:, :, None] / root[:, None]).min())
