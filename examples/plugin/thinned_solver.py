"""An example of a solver outside the package."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mogp.inference import Recipe
from mogp.inference.data import Data
from mogp.inference.solvers import Likelihood, Posterior, Problem, Process, Solver
from mogp.inference.solvers.exact import Exact


@dataclass
class Thinned(Solver):
    """Learn the parameters from a random share of the readings, and predict from all of them."""

    share: float = 0.5  # a field is an option: inference.share

    def refusal(self, problem: Problem) -> str | None:
        if not 0 < self.share <= 1:
            return f"inference.share={self.share} is not valid: give above 0 and at most 1."
        return None

    def likelihood(
        self, data: Data, kernel: Any, recipe: Recipe, rng: np.random.Generator
    ) -> Likelihood:
        kept = rng.random(len(data)) < self.share
        kept[np.unique(data.channel, return_index=True)[1]] = True  # no channel is left empty
        return Exact().likelihood(data[kept], kernel, recipe, rng)

    def condition(self, process: Process, data: Data) -> Posterior:
        return Exact().condition(process, data)
