"""What the optimiser asks of a solver, and what a solver predicts from."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from ...common.arrays import Array
from ...kernels.terms import Terms


class Solver(Protocol):
    """GPflow defines and LAPACK computes: TensorFlow differentiates only `describe`."""

    def __len__(self) -> int:
        """The number of observations whose likelihood `evaluate` gives."""

    def describe(self, kernel: Any) -> dict[str, Any]:
        """The tensors that `evaluate` needs of the kernel."""

    def evaluate(self, parts: dict[str, Array], gradient: bool) -> tuple[float, dict[str, Array]]:
        """The negative log likelihood and, if asked, its gradient in each of the parts.

        The parts are those of `describe`, `mean` [C] and `noise` [C, C].
        """


@dataclass(frozen=True)
class Process:
    """A fitted process, in scaled units."""

    covariance: Callable[[Array, Array], Array]  # [N, D + 1], [M, D + 1] -> [N, M]
    variance: Callable[[Array], Array]  # [N, D + 1] -> [N]
    mean: Array  # [C]
    noise: Array  # [C, C] between channels that are measured together

    @classmethod
    def of_terms(cls, terms: Terms, mean: Array, noise: Array) -> "Process":
        return cls(terms.gram, terms.variance, mean, noise)

    @classmethod
    def of_kernel(cls, kernel: Any, mean: Array, noise: Array) -> "Process":
        return cls(
            lambda x1, x2: kernel(x1, x2).numpy(),
            lambda x: kernel(x, full_cov=False).numpy(),
            mean,
            noise,
        )
