"""A fitted Gaussian process, in the user's units."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from .. import kernels
from ..common.arrays import Array, channel_of
from ..common.errors import InputError
from ..kernels.terms import Terms
from .data import Data, Scaling
from .prediction import Prediction
from .recipe import SolverSettings
from .solvers import exact, vecchia
from .solvers.base import Process


@dataclass(frozen=True, eq=False)
class FittedProcess:
    """Stationary kernels predict from their table of terms, without TensorFlow."""

    x: Array  # [N, D + 1]
    y: Array  # [N]
    sigma: Array | None
    scaling: Scaling
    settings: SolverSettings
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
            moments = self._predict(self.scaling.inputs(x), noise) if len(x) else np.zeros((2, 0))
        return self.scaling.prediction(channel_of(x), *moments)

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

    def _predict(self, x: Array, noise: bool) -> tuple[Array, Array]:
        if self.solver == "kronecker":
            from .solvers import kronecker

            return kronecker.predict(self._data, self.kernel, self._process, x, noise)
        if self.solver == "vecchia":
            return vecchia.predict(self._data, self._process, x, noise, self.settings)
        return exact.predict(self._data, self._process, x, noise)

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
        return rebuild(self.stored_kernel, self.solver)

    @cached_property
    def terms(self) -> Terms | None:
        if self.scaled_terms is None:
            return None
        return self.scaled_terms.rescaled(self.scaling.input_unit, self.scaling.output_unit)

    @property
    def log(self) -> Array:
        return self.scaling.log

    @property
    def mean(self) -> Array:
        return self.scaling.output_centre + self.scaling.output_unit * self.scaled_mean

    @property
    def noise(self) -> Array:
        """[C] variances"""
        return self.scaling.output_unit**2 * self.scaled_noise.diagonal()

    @property
    def solver(self) -> str:
        return self.settings.solver

    @property
    def spectral(self) -> "FittedProcess":
        return self

    @property
    def report(self) -> list[str]:
        return [
            f"Fitted {len(self.y):,} values with the {self.solver} solver in {self.steps} steps."
        ]

    @cached_property
    def _data(self) -> Data:
        return self.scaling.data(self.x, self.y, self.sigma)

    @cached_property
    def _process(self) -> Process:
        rest = self.scaled_mean, self.scaled_noise
        if self.scaled_terms is not None:
            return Process.of_terms(self.scaled_terms, *rest)
        if isinstance(self.kernel, kernels.ChangePoint):
            from .solvers.likelihoods import regimes

            return regimes.process(self.kernel, *rest)
        return Process.of_kernel(self.kernel, *rest)

    def state(self) -> dict[str, Any]:
        """JSON values and arrays."""
        return {"kind": "process", **asdict(self)}

    @classmethod
    def restore(cls, state: Mapping[str, Any], trusted: bool = False) -> "FittedProcess":
        fields = {key: value for key, value in state.items() if key != "kind"}
        target, terms = state["stored_kernel"]["config"]["_target_"], state["scaled_terms"]
        own = target.removeprefix("mogp.kernels.") in kernels.__all__ and target.startswith("mogp.")
        if not (own or trusted):
            if terms is None:
                raise InputError(f"This model needs {target} to be run, which is not part of mogp.")
            # The terms are all that prediction needs, so the class is never imported.
            fields["stored_kernel"] = {**state["stored_kernel"], "untrusted": True}
        fields["scaling"] = Scaling(**state["scaling"])
        fields["settings"] = SolverSettings(**state["settings"])
        fields["scaled_terms"] = None if terms is None else Terms(**terms)
        return cls(**fields)
