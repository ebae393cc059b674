"""A fitted model of readings that are not all Gaussian."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr

from ...common import Array, channel_of
from ...common.host import one_thread
from ...common.kinds import BERNOULLI, LIKELIHOODS, POISSON
from ..data import logged
from ..fitted import FittedProcess
from ..prediction import Prediction
from ..solvers import Posterior
from .surrogates import Surrogates


@dataclass(frozen=True, eq=False)
class VariationalProcess(FittedProcess):
    """A hidden Gaussian process, with a likelihood for each channel.

    `y` holds the readings themselves. The kernel, the mean, the noise and `objective` are those of
    the hidden values: the logarithm of a count's rate, and the normal deviate of a class's
    probability. That noise lets counts vary more than Poisson's do.

    Attributes:
        laws: For each channel [3, C], its likelihood's place in `LIKELIHOODS`, and then the scale
            and the degrees of freedom of Student's t.
        notes: Further lines for `report`.
    """

    laws: Array = field(kw_only=True)
    notes: list[str] = field(default_factory=list, kw_only=True)

    @property
    def likelihoods(self) -> list[str]:
        """The name of each channel's likelihood."""
        return [LIKELIHOODS[int(number)] for number in self.laws[0]]

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the distribution of a new reading at each of the points x [M, D + 1].

        Without `noise` it is that of the signal, which for a count is its rate and for a class its
        probability.
        """
        hidden, channel = super().predict(x, noise), channel_of(self.checked(x))
        if noise:
            return replace(hidden, laws=self.laws[:, channel])
        names = np.array(self.likelihoods)[channel]
        found = replace(hidden, log=hidden.log | (names == POISSON))
        if not (classes := names == BERNOULLI).any():
            return found
        ends = np.array([found.lower, found.value, found.upper])
        return Prediction.between(*np.where(classes, ndtr(ends), ends))

    def draw(self, x: Array, count: int = 1, seed: int = 0, noise: bool = True) -> Array:
        """Return `count` joint draws [count, M] of what `predict` describes."""
        values, channel = super().draw(x, count, seed, noise), channel_of(self.checked(x))
        log, names = self.log[channel], np.array(self.likelihoods)[channel]
        if noise:
            exact = Prediction(
                np.zeros(len(log)), np.ones(len(log)), log, None, self.laws[:, channel]
            )
            return exact.drawn(logged(values, log), np.random.default_rng([seed, 1]))
        values = np.exp(values, out=values, where=names == POISSON)
        return np.where(names == BERNOULLI, ndtr(values), values)

    @property
    def report(self) -> list[str]:
        """Lines of text that tell the user how the fit was made."""
        return [*self.notes, *super().report]

    def posterior(self) -> Posterior:
        """Return the posterior of the hidden process, which works in scaled units."""
        return self.hidden.posterior()

    @cached_property
    @one_thread()
    def hidden(self) -> FittedProcess:
        """The same process, given Gaussian readings that have the same effect as the real ones."""
        plain = replace(self.scaling, log=self.log & False)
        first = Surrogates.first(self.x, self.y, self.sigma, self.log, self.laws)
        found, *_ = first.under(self._process, plain)
        return FittedProcess(**fields_of(self, y=found.value, sigma=found.sigma, scaling=plain))

    def state(self) -> dict[str, Any]:
        """Return all that `restore` needs, as nested JSON values and NumPy arrays."""
        return super().state() | {"kind": "variational"}


def fields_of(process: FittedProcess, **changes: Any) -> dict[str, Any]:
    """Return the fields that every `FittedProcess` has, by name, with some of them changed."""
    return {name: getattr(process, name) for name in FittedProcess.__dataclass_fields__} | changes
