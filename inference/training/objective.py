"""The function that training minimises, with its gradient, in the form that SciPy needs."""

from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...common import Array
from ...common.errors import FitError
from ...kernels import Terms
from ...kernels.backend import gpflow, tf
from ...kernels.priors import penalty_of
from ...kernels.terms import reference
from ..solvers import Likelihood
from . import graphs
from .anchor import Anchor
from .mean_and_noise import MeanAndNoise

ANCHORED = "covariance at lag zero"  # the name of the part that the anchor scores


class Objective:
    """The negative log likelihood plus penalties, as a function of one flat vector of parameters.

        objective = negative log likelihood + prior · (kernel's negative log prior + anchor)

    The kernel's part is its `penalty()`, if it has one, and any GPflow priors on its parameters.

    Args:
        likelihood: The solver's likelihood of the training data.
        kernel: The kernel, whose parameters `assign` changes in place.
        rest: The mean and the noise, which it changes too.
        prior: The weight of the penalties. 0 gives maximum likelihood.
        anchor: A penalty on the channels' covariance at lag zero. It applies only if the
            likelihood's `describe` returns "terms".
    """

    def __init__(
        self,
        likelihood: Likelihood,
        kernel: gpflow.kernels.Kernel,
        rest: MeanAndNoise,
        prior: float,
        anchor: Anchor | None = None,
    ) -> None:
        self.likelihood, self.kernel, self.rest, self.prior = likelihood, kernel, rest, prior
        self.anchor = anchor
        self.variables = [*kernel.trainable_variables, *rest.trainable_variables]

    @property
    def vector(self) -> Array:
        """The present trainable parameters, flattened, in the optimiser's unconstrained form."""
        return np.concatenate([variable.numpy().ravel() for variable in self.variables])

    def assign(self, vector: Array) -> None:
        """Set the parameters from a vector that is laid out like the property `vector`."""
        graphs.assign(self.variables, vector)

    def value(self) -> float:
        """Return the objective at the present parameters, or infinity if they are unusable.

        It needs no gradient and builds no graph, so it is a cheap way to compare starting points.
        """
        tensors, terms = _describe(self.likelihood, bool(self.anchor), self.kernel, self.rest)
        parts = {name: tensor.numpy() for name, tensor in tensors.items()}
        try:
            value, _ = self._evaluate(parts, terms, gradient=False)
        except np.linalg.LinAlgError:
            return np.inf
        return value if np.isfinite(value) else np.inf

    def __call__(self, vector: Array) -> tuple[float, Array]:
        """Return the objective and its gradient at `vector`. Use `assign` to keep that point.

        The first call builds a TensorFlow graph, unless an earlier fit has left one that serves.

        Raises:
            numpy.linalg.LinAlgError: If the likelihood finds the parameters unusable.
        """
        graph, steps = self._graph
        value, gradient = graph(vector * steps, self._checked)
        return value, gradient * steps

    @cached_property
    def _graph(self) -> tuple[graphs.Chain, Array]:
        describe = partial(_describe, self.likelihood, bool(self.anchor))
        owner = next(kind for kind in type(self.likelihood).__mro__ if "describe" in vars(kind))
        reads, context = vars(owner).get("reads"), None
        if reads is not None:
            context = owner, bool(self.anchor), [getattr(self.likelihood, name) for name in reads]
        return graphs.chain(describe, (self.kernel, self.rest), context)

    def _checked(self, parts: dict[str, Any], terms: Terms | None) -> tuple[float, dict]:
        """Evaluate with the gradient, and make sure that a user's likelihood gave all of it."""
        value, gradients = self._evaluate(parts, terms, gradient=True)
        for name, part in parts.items():
            if name not in gradients or part.shape != np.shape(gradients[name]):
                who = f"{type(self.likelihood).__name__}.evaluate"
                raise FitError(f"{who} gave no {name!r} gradient of shape {part.shape}.")
        return value, gradients

    def _evaluate(
        self, parts: dict[str, Any], terms: Terms | None, gradient: bool
    ) -> tuple[float, dict]:
        """Return the objective and, if asked, its gradient in the parts from `_describe`."""
        whole, penalty = dict(parts), float(parts["penalty"])
        if terms:
            whole["terms"] = replace(terms, **{name: parts[name] for name in terms.tables()})
        # A wild step of the line search may overflow. The optimiser then backs off.
        with np.errstate(all="ignore"):
            value, gradients = self.likelihood.evaluate(whole, gradient)
            if terms and self.anchor:
                held, by_covariance, by_mean = self.anchor.penalty(parts[ANCHORED], parts["mean"])
                penalty, gradients[ANCHORED] = penalty + held, self.prior * by_covariance
                if "mean" in gradients:
                    gradients["mean"] = gradients["mean"] + self.prior * by_mean
        gradients["penalty"] = np.array(self.prior, dtype=float)
        return value + self.prior * penalty, gradients


def _describe(
    likelihood: Likelihood, anchored: bool, kernel: gpflow.kernels.Kernel, rest: MeanAndNoise
) -> tuple[dict[str, tf.Tensor], Terms | None]:
    """Return the likelihood's parts, the mean, the noise and the penalty, and any terms apart."""
    penalty = penalty_of(kernel)
    for parameter in kernel.trainable_parameters:
        if parameter.prior is not None:
            penalty = penalty - parameter.log_prior_density()
    parts = {**likelihood.describe(kernel), **rest.describe(), "penalty": penalty}
    # Only tensors can leave a TensorFlow graph, so the terms are split into their tables.
    if terms := parts.pop("terms", None):
        parts = terms.tables() | parts
        if anchored:
            parts[ANCHORED] = reference.covariance(terms, 0.0, lambda table: table) + parts["noise"]
    return {name: tf.convert_to_tensor(part) for name, part in parts.items()}, terms
