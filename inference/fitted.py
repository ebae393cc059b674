"""A fitted Gaussian process, in the user's units."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from .. import kernels
from ..common import Array, InputError, channel_of
from ..common.checks import own_keys
from ..kernels import Terms
from .data import Scaling
from .prediction import Prediction
from .solvers import Posterior, Process, Solver
from .solvers.choice import restore_solver


@dataclass(frozen=True, eq=False)
class FittedProcess:
    """Stationary kernels predict from their table of terms, without TensorFlow."""

    x: Array  # [N, D + 1]
    y: Array  # [N]
    sigma: Array | None
    scaling: Scaling
    settings: dict[str, Any]  # the solver's state
    stored_kernel: dict[str, Any]  # its config, starting point and fitted parameters
    scaled_terms: Terms | None
    scaled_mean: Array  # [C]
    scaled_noise: Array  # [C, C]
    objective: float
    steps: int  # evaluations of the likelihood and its gradient

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """A measurement at each of x [M, D + 1] or, without `noise`, the latent function."""
        x = self.checked(x)
        with threadpool_limits(1):
            scaled = self.scaling.inputs(x)
            moments = self._posterior().predict(scaled, noise) if len(x) else np.zeros((2, 0))
        return self.scaling.prediction(channel_of(x), *moments)

    def draw(self, x: Array, count: int = 1, seed: int = 0, noise: bool = True) -> Array:
        """Return `count` joint draws [count, M] at the points x [M, D + 1], in the data's units.

        They are of new measurements or, without `noise`, of the underlying signal.
        """
        x, rng = self.checked(x), np.random.default_rng(seed)
        with threadpool_limits(1):
            draws = self._posterior().draw(self.scaling.inputs(x), noise, count, rng)
        return self.scaling.prediction(channel_of(x), draws, np.zeros(len(x))).value

    def checked(self, x: Array) -> Array:
        """Query points as floats, if they suit this model."""
        x = np.asarray(x, dtype=float)
        channels = len(self.log)
        if x.shape[1:] != self.x.shape[1:] or not np.isin(x[:, -1], np.arange(channels)).all():
            raise InputError(
                f"Each point needs {self.x.shape[1] - 1} inputs and a channel below {channels}."
            )
        if not np.isfinite(x).all():
            raise InputError("The points to predict have inputs that are not finite.")
        return x

    def given(self, x: Array, y: Array, sigma: Array | None = None) -> "FittedProcess":
        """The same process, conditioned on other observations."""
        return replace(self, x=x, y=y, sigma=sigma)

    def covariance(self, x1: Array, x2: Array) -> Array:
        """[N1, N2] the prior covariance, of the logarithms where they were taken."""
        left, right = (self.scaling.output_unit[channel_of(x)] for x in (x1, x2))
        scaled = self._process.covariance(self.scaling.inputs(x1), self.scaling.inputs(x2))
        return left[:, None] * scaled * right

    @cached_property
    def kernel(self) -> Any:
        """The GPflow kernel, on scaled inputs and outputs."""
        from .building import rebuild

        if self.stored_kernel.get("untrusted"):
            raise InputError(
                "This model's kernel is not part of mogp: restore it with trusted=True."
            )
        return rebuild(self.stored_kernel, self.solver.per_axis)

    @cached_property
    def terms(self) -> Terms | None:
        if self.scaled_terms is None:
            return None
        return self.scaled_terms.rescaled(self.scaling.input_unit, self.scaling.output_unit)

    @property
    def log(self) -> Array:
        return self.scaling.log

    @property
    def noise(self) -> Array:
        """[C] variances"""
        return self.scaling.output_unit**2 * self.scaled_noise.diagonal()

    @cached_property
    def solver(self) -> Solver:
        return restore_solver(self.settings)

    @property
    def spectral(self) -> "FittedProcess":
        return self

    @property
    def report(self) -> list[str]:
        how = f"the {self.solver.name} solver in {self.steps} steps"
        return [f"Fitted {len(self.y):,} values with {how}."]

    def _posterior(self) -> Posterior:
        return self.solver.condition(self._process, self.scaling.data(self.x, self.y, self.sigma))

    @cached_property
    def _process(self) -> Process:
        rest = self.scaled_mean, self.scaled_noise
        if self.scaled_terms is not None:
            return Process.of_terms(self.scaled_terms, *rest)
        return Process.of_kernel(self.kernel, *rest)

    def state(self) -> dict[str, Any]:
        """JSON values and arrays."""
        return {"kind": "process", **asdict(self)}

    @classmethod
    def restore(cls, state: Mapping[str, Any], trusted: bool = False) -> "FittedProcess":
        fields = own_keys(cls, state)
        target, terms = state["stored_kernel"]["config"]["_target_"], state["scaled_terms"]
        own = target.removeprefix("mogp.kernels.") in kernels.__all__ and target.startswith("mogp.")
        if (solver := state["settings"].get("_target_")) and not trusted:
            raise InputError(f"This model needs the solver {solver}, which is not part of mogp.")
        if not (own or trusted):
            if terms is None:
                raise InputError(f"This model needs {target} to be run, which is not part of mogp.")
            # The terms are all that prediction needs, so the class is never imported.
            fields["stored_kernel"] = {**state["stored_kernel"], "untrusted": True}
        fields["scaling"] = Scaling(**state["scaling"])
        fields["scaled_terms"] = None if terms is None else Terms(**terms)
        return cls(**fields)
