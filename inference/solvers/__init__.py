"""Solvers: ways to compute a Gaussian process's likelihood and predictions.

Start with `base`, which has the interface. `exact`, `vecchia`, `kronecker` and `fourier` each
implement it, `variational` takes readings that are not Gaussian, and `choice` finds them and picks
one. The likelihoods that the first three share are in `likelihoods`.
"""

from .base import Likelihood, Posterior, Problem, Process, Solver

__all__ = ["Likelihood", "Posterior", "Problem", "Process", "Solver"]
