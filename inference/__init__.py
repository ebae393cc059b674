"""Fit one kernel's Gaussian process to data, and predict from it.

Start with `entry`. Its `fit_process` takes data and a `Recipe` and returns a `FittedProcess`, whose
`predict` gives a `Prediction`. TensorFlow is imported only when a GPflow kernel has to be fitted or
rebuilt.

The subfolders, roughly in the order in which a fit uses them:

    starts      Reads starting values for a kernel's parameters from the data.
    solvers     Computes likelihoods and predictions, exactly or by a faster method.
    fourier     The algebra of the Fourier solver, which learns the `bands` kernel itself.
    structural  Learns the `structural` kernel.
    training    Optimises the parameters of one GPflow kernel.
    variational Fits counts, classes and noise with heavy tails, through Gaussian surrogates.
    prediction  Describes what a model predicts, under any likelihood.

Of the other modules, `fitted` has the fitted model and `data` the scaled observations that solvers
work on. `grid`, `lattice` and `simultaneous` find structure in the data, `building` makes kernels
from configs, `powers` has the channels' power transforms, `trust` says which classes a stored
model may import, and `linalg` has the matrix algebra.

Array shapes use N for observations, M for points to predict, D for inputs, C for channels (the
outputs that are modelled together) and Q for a kernel's components. A point is a row of its D
inputs followed by its channel's number, so N points make an array [N, D + 1].
"""

from pkgutil import resolve_name
from typing import Any

from .fitted import FittedProcess
from .prediction import Prediction
from .recipe import Recipe
from .solvers.choice import check

__all__ = [
    "Fitted",
    "FittedProcess",
    "Prediction",
    "Recipe",
    "check",
    "fit",
    "restore",
    "start_from",
]
# Programs import these from here. The first three serve the default too, so are defined with it.
# The last loads TensorFlow.
_ELSEWHERE = {
    **dict.fromkeys(("Fitted", "fit", "restore"), "models"),
    "start_from": "inference.training.starting",
}


def __getattr__(name: str) -> Any:
    if name not in _ELSEWHERE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return resolve_name(f"mogp.{_ELSEWHERE[name]}:{name}")
