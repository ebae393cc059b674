"""Solve for the holes of a periodic table, by preconditioned conjugate gradients.

With m the holes and o the rest, the posterior mean solves Q_mm x_m = −Q_mo x_o. If a random vector
with covariance Q_mm, called a push, is added on the right, the solution is a posterior draw.
"""

import numpy as np
from numpy.random import Generator

from ...common import Array
from ...kernels.bands import Bands
from .gaps import Gaps
from .precision import Precision
from .preconditioner import Preconditioner


class Completion:
    """The linear system of one kernel and one pattern of holes.

    Args:
        bands: The kernel.
        gaps: The holes.
        like: A system of the same holes and a similar kernel, whose preconditioner is reused.

    Attributes:
        precision: The kernel's inverse covariance Q.
        gaps: The holes.
        preconditioner: The approximate inverse of Q_mm.
    """

    def __init__(self, bands: Bands, gaps: Gaps, like: "Completion | None" = None) -> None:
        self.precision, self.gaps = Precision(bands), gaps
        self.preconditioner: Preconditioner = (
            like.preconditioner if like else Preconditioner(self.precision, gaps)
        )

    def push(self, rng: Generator) -> Array:
        """Return a random value for each hole, with covariance Q_mm."""
        return self.precision.draw(rng).ravel()[self.gaps.cells]

    def solve(self, right: Array, tolerance: float, iterations: int) -> Array:
        """Return the x, with a value for each hole, for which Q_mm x = `right`.

        Args:
            right: A value for each hole.
            tolerance: It stops once its squared error is about this share of the holes' variance.
            iterations: It also stops after this many products with Q.
        """
        cells, table = self.gaps.cells, np.zeros(self.gaps.shape, np.float32)
        found, residual = np.zeros_like(right), right.copy()
        direction = self.preconditioner @ residual
        size, moved = float(residual @ direction), 0.0
        weight = 1 / self.preconditioner.diagonal
        for _ in range(iterations):
            # The residual alone would hide a few slow waves, though they matter most in long gaps.
            if not max(size, moved) > tolerance * len(cells):
                break
            table.ravel()[cells] = direction
            image = (self.precision @ table).ravel()[cells]
            curvature = float(direction @ image)
            if not curvature > 0:  # rounding has taken over
                break
            found += size / curvature * direction
            moved = (size / curvature) ** 2 * float(direction**2 @ weight)
            residual -= size / curvature * image
            solved = self.preconditioner @ residual
            size, before = float(residual @ solved), size
            direction = solved + size / before * direction
        return found

    def complete(
        self, table: Array, push: Array | float, tolerance: float, iterations: int
    ) -> Array:
        """Return a copy of a table [C, period] whose holes, which hold guesses, are solved for.

        With a `push` of 0 they are the posterior mean. The rest is as for `solve`.
        """
        right = push - (self.precision @ table).ravel()[self.gaps.cells]
        table = table.copy()
        table.ravel()[self.gaps.cells] += self.solve(right, tolerance, iterations)
        return table
