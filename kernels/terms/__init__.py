"""The common form of all stationary kernels, and the code that evaluates it.

Start with `table`, which defines `Terms`. `envelopes` and `profiles` have the shapes with which
correlation can fade. `patch` and `strips` compute covariances and gradients quickly in NumPy.
`reference` computes the same covariances plainly, and is the only module that needs TensorFlow.
"""

from .table import Terms

__all__ = ["Terms"]
