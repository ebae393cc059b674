"""The training objective as a function of one vector."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ...common import Array
from ...common.checks import own_keys
from ...kernels import Terms
from ...kernels.backend import gpflow, tf
from ..solvers import Likelihood
from .anchor import Anchor
from .mean_and_noise import MeanAndNoise


class Objective:
    """The negative log likelihood, plus `prior` times the kernel's prior and the anchor."""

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
        return np.concatenate([variable.numpy().ravel() for variable in self.variables])

    def assign(self, vector: Array) -> None:
        sizes = [variable.shape.num_elements() for variable in self.variables]
        for variable, values in zip(self.variables, tf.split(vector, sizes), strict=True):
            variable.assign(tf.reshape(values, variable.shape))

    def value(self) -> float:
        """At the present parameters, and with no graph to build. Infinite if it fails."""
        try:
            value, _ = self._evaluate(self._describe(), gradient=False)
        except np.linalg.LinAlgError:
            return np.inf
        return value if np.isfinite(value) else np.inf

    def __call__(self, vector: Array) -> tuple[float, Array]:
        forward, backward = self._graphs
        value, gradients = self._evaluate(forward(tf.constant(vector)), gradient=True)
        return value, backward({name: tf.constant(g) for name, g in gradients.items()}).numpy()

    def _describe(self) -> dict[str, tf.Tensor]:
        penalty = self.kernel.penalty() if hasattr(self.kernel, "penalty") else np.zeros(())
        for parameter in self._parameters_with_priors:
            penalty = penalty - parameter.log_prior_density()
        parts, rest = self.likelihood.describe(self.kernel), self.rest.describe()
        # A graph returns only tensors, so the terms travel as their tables.
        self._terms = terms = parts.pop("terms", None)
        if terms and self.anchor:
            penalty = penalty + self.anchor.penalty(terms, **rest)
        parts = {**(terms.tables() if terms else {}), **parts, **rest, "penalty": penalty}
        return {name: tf.convert_to_tensor(part) for name, part in parts.items()}

    @cached_property
    def _parameters_with_priors(self) -> list[gpflow.Parameter]:
        return [each for each in self.kernel.trainable_parameters if each.prior is not None]

    def _evaluate(self, tensors: dict[str, tf.Tensor], gradient: bool) -> tuple[float, dict]:
        parts = {name: tensor.numpy() for name, tensor in tensors.items()}
        if self._terms:
            parts["terms"] = replace(self._terms, **own_keys(Terms, parts))
        # A wild step of the line search may overflow. The optimiser then backs off.
        with np.errstate(all="ignore"):
            value, gradients = self.likelihood.evaluate(parts, gradient)
        gradients["penalty"] = np.array(self.prior, dtype=float)
        return value + self.prior * float(parts["penalty"]), gradients

    @cached_property
    def _graphs(self) -> tuple[tf.types.experimental.ConcreteFunction, ...]:
        def forward(vector: tf.Tensor) -> dict[str, tf.Tensor]:
            self.assign(vector)
            return self._describe()

        def backward(gradients: dict[str, tf.Tensor]) -> tf.Tensor:
            with tf.GradientTape() as tape:
                parts = self._describe()
            by_variable = tape.gradient(
                [parts[name] for name in gradients],
                self.variables,
                output_gradients=list(gradients.values()),
                unconnected_gradients="zero",
            )
            return tf.concat([tf.reshape(each, [-1]) for each in by_variable], axis=0)

        first = tf.function(forward, autograph=False).get_concrete_function(
            tf.TensorSpec(self.vector.shape, tf.float64)
        )
        shapes = {
            name: tf.TensorSpec(t.shape, t.dtype) for name, t in first.structured_outputs.items()
        }
        return first, tf.function(backward, autograph=False).get_concrete_function(shapes)
