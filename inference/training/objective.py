"""The function that training minimises, with its gradient, in the form that SciPy needs."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ...common import Array
from ...common.checks import own_keys
from ...common.errors import FitError
from ...kernels import Terms
from ...kernels.backend import gpflow, tf
from ..solvers import Likelihood
from .anchor import Anchor
from .mean_and_noise import MeanAndNoise


class Objective:
    """The negative log likelihood plus penalties, as a function of one flat vector of parameters.

        objective = negative log likelihood + prior · (kernel's negative log prior + anchor)

    The kernel's part is its `penalty()`, if it has one, and any GPflow priors on its parameters.

    Args:
        likelihood: The solver's likelihood of the training data.
        kernel: The kernel, whose parameters are changed in place.
        rest: The mean and the noise, which are changed in place too.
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
        sizes = [variable.shape.num_elements() for variable in self.variables]
        for variable, values in zip(self.variables, tf.split(vector, sizes), strict=True):
            variable.assign(tf.reshape(values, variable.shape))

    def value(self) -> float:
        """Return the objective at the present parameters, or infinity if they are unusable.

        It needs no gradient and builds no graph, so it is a cheap way to compare starting points.
        """
        try:
            value, _ = self._evaluate(self._describe(), gradient=False)
        except np.linalg.LinAlgError:
            return np.inf
        return value if np.isfinite(value) else np.inf

    def __call__(self, vector: Array) -> tuple[float, Array]:
        """Set the parameters to `vector`, and return the objective and its gradient there.

        The first call builds the TensorFlow graphs that later ones reuse.

        Raises:
            numpy.linalg.LinAlgError: If the likelihood finds the parameters unusable.
        """
        forward, backward = self._graphs
        parts = forward(tf.constant(vector))
        value, gradients = self._evaluate(parts, gradient=True)
        for name, part in parts.items():
            if name not in gradients or part.shape != np.shape(gradients[name]):
                who = f"{type(self.likelihood).__name__}.evaluate"
                raise FitError(f"{who} gave no {name!r} gradient of shape {part.shape}.")
        return value, backward({name: tf.constant(gradients[name]) for name in parts}).numpy()

    def _describe(self) -> dict[str, tf.Tensor]:
        """Return the likelihood's parts, the mean, the noise and the penalty, all as tensors."""
        penalty = self.kernel.penalty() if hasattr(self.kernel, "penalty") else np.zeros(())
        for parameter in self._parameters_with_priors:
            penalty = penalty - parameter.log_prior_density()
        parts, rest = self.likelihood.describe(self.kernel), self.rest.describe()
        # A TensorFlow graph returns only tensors, so the terms are split into their tables.
        self._terms = terms = parts.pop("terms", None)
        if terms and self.anchor:
            penalty = penalty + self.anchor.penalty(terms, **rest)
        parts = {**(terms.tables() if terms else {}), **parts, **rest, "penalty": penalty}
        return {name: tf.convert_to_tensor(part) for name, part in parts.items()}

    @cached_property
    def _parameters_with_priors(self) -> list[gpflow.Parameter]:
        return [each for each in self.kernel.trainable_parameters if each.prior is not None]

    def _evaluate(self, tensors: dict[str, tf.Tensor], gradient: bool) -> tuple[float, dict]:
        """Return the objective and, if asked, its gradient in the tensors from `_describe`."""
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
        """Two graphs: from a vector to the parts, and from their gradients to the vector's."""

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
