"""A fitted Gaussian process, which takes points and gives predictions in the user's units."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .. import kernels
from ..common import Array, InputError, channel_of
from ..common.checks import own_keys
from ..common.host import one_thread
from ..kernels import Bands, Structure, Terms
from ..tables.panel import checked_points
from .data import Scaling
from .prediction import Prediction
from .recipe import Recipe
from .solvers import Posterior, Process, Solver
from .solvers.choice import restore_solver
from .solvers.vecchia import Vecchia
from .trust import Trust, allows_kernel, allows_solver

MOST_EXACT = 6000  # observations, whose covariance matrix takes 300 MB


@dataclass(frozen=True, eq=False)
class FittedProcess:
    """A Gaussian process with learned parameters, and the observations that it predicts from.

    A stationary kernel, one that depends only on the difference between two inputs, is kept as a
    table of terms (see `Terms`) or as `Bands`, and predicts without TensorFlow. So does
    `structural`. Any other kernel, and the product of kernels that the Kronecker solver fits, is
    rebuilt in GPflow when it is first needed.

    Attributes:
        x: The observed points [N, D + 1], in the user's units, with the channel last.
        y: The observed values [N], in the user's units.
        sigma: Their known measurement errors [N], as standard deviations, or None.
        scaling: The map from the user's units to those of the `scaled_` fields.
        settings: The solver's `state()`.
        stored_kernel: The kernel's config, starting point and fitted parameters.
        scaled_terms: The kernel's table of terms, or None if it has none.
        scaled_mean: Each channel's constant mean [C].
        scaled_noise: The covariance [C, C] of the noise in channels that are measured together.
        objective: The value that training reached: the negative log likelihood of the scaled data,
            plus the penalties that `fit.prior` weighs. Lower is better. It is 0 for `bands`, which
            is learned without it.
        steps: How many times training evaluated the likelihood and its gradient, or else its number
            of rounds.
        scaled_bands: The kernel, if it is `bands`.
        scaled_structure: The kernel, if it is `structural`.
        nlml: The negative log marginal likelihood of the training values in the user's units, with
            no penalty. It is None unless the kernel was trained in GPflow on all of them.
    """

    x: Array
    y: Array
    sigma: Array | None
    scaling: Scaling
    settings: dict[str, Any]
    stored_kernel: dict[str, Any]
    scaled_terms: Terms | None
    scaled_mean: Array
    scaled_noise: Array
    objective: float
    steps: int
    scaled_bands: Bands | None = None
    scaled_structure: Structure | None = None
    nlml: float | None = None

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the predictive distribution at each of the points x [M, D + 1].

        It is of a new measurement or, without `noise`, of the underlying signal. Each call solves
        for the observations afresh, so ask for many points at once.

        Raises:
            InputError: If the points do not suit this model. See `checked`.
        """
        x = self.checked(x)
        with one_thread():
            scaled = self.scaling.inputs(x)
            moments = self.posterior().predict(scaled, noise) if len(x) else np.zeros((2, 0))
        return self.scaling.prediction(channel_of(x), *moments)

    def draw(self, x: Array, count: int = 1, seed: int = 0, noise: bool = True) -> Array:
        """Return `count` joint draws [count, M] at the points x [M, D + 1], in the data's units.

        They are of new measurements or, without `noise`, of the underlying signal.
        """
        x, rng = self.checked(x), np.random.default_rng(seed)
        with one_thread():
            draws = self.posterior().draw(self.scaling.inputs(x), noise, count, rng)
        return self.scaling.original(draws, channel_of(x))

    def checked(self, x: Array) -> Array:
        """Return the points x [M, D + 1] as an array of floats, after checking them.

        Raises:
            InputError: If they have the wrong number of inputs, a channel that the model does not
                have, or an input that is not finite.
        """
        return checked_points(x, self.x.shape[1] - 1, len(self.log))

    def given(self, x: Array, y: Array, sigma: Array | None = None) -> "FittedProcess":
        """Return a copy that predicts from other observations, with no refitting or new scaling.

        The points x [N, D + 1], values y [N] and known errors `sigma` [N] are in the user's units.
        They replace the present observations, and need not include every channel. If they are far
        too many for the exact solver, the copy uses Vecchia's.
        """
        scaling, settings = self.scaling.admitting(x, y), self.settings
        if settings.get("solver") == "exact" and len(y) > max(MOST_EXACT, len(self.y)):
            settings = Vecchia().state()
        return replace(self, x=x, y=y, sigma=sigma, scaling=scaling, settings=settings, nlml=None)

    def rows(self, which: Array) -> tuple[Array, Array, Array | None]:
        """Return the points, values and known errors of some observations, by number or by mask."""
        return self.x[which], self.y[which], None if self.sigma is None else self.sigma[which]

    def only(self, which: Array) -> "FittedProcess":
        """Return a copy that predicts from only some of the observations, by number or by mask."""
        return self.given(*self.rows(which))

    def covariance(self, x1: Array, x2: Array) -> Array:
        """Return the kernel's covariance [N1, N2] between points x1 [N1, D + 1] and x2 [N2, D + 1].

        This is the prior covariance: it has no noise, and is not conditioned on the observations.
        It is in the user's units, or in those of the logarithm or power that a channel is
        modelled as.
        """
        left, right = (self.scaling.output_unit[channel_of(x)] for x in (x1, x2))
        scaled = self._process.covariance(self.scaling.inputs(x1), self.scaling.inputs(x2))
        return left[:, None] * scaled * right

    @cached_property
    def kernel(self) -> Any:
        """The fitted GPflow kernel, which works in scaled units. Reading it loads TensorFlow.

        Raises:
            InputError: If the kernel is from outside mogp, and the model was restored untrusted.
                Also if it is `bands`, which is no GPflow kernel.
        """
        if self.scaled_bands is not None:
            raise InputError("This model's kernel is not a GPflow kernel: read its `bands`.")
        if self.scaled_structure is not None:
            return kernels.Structural(self.scaled_structure)
        from .building import rebuild

        if self.stored_kernel.get("untrusted"):
            raise InputError(
                "This model's kernel is not part of mogp: restore it with trusted=True."
            )
        return rebuild(self.stored_kernel, self.solver.per_axis)

    @cached_property
    def terms(self) -> Terms | None:
        """The kernel's table of terms, in the units of `covariance`, or None if it has none."""
        if self.scaled_terms is None:
            return None
        return self.scaled_terms.rescaled(self.scaling.input_unit, self.scaling.output_unit)

    @cached_property
    def bands(self) -> Bands | None:
        """The kernel in the units of `covariance` if it is `bands`, and otherwise None."""
        if self.scaled_bands is None:
            return None
        return self.scaled_bands.rescaled(self.scaling.input_unit, self.scaling.output_unit)

    @property
    def log(self) -> Array:
        """Whether each channel [C] is modelled as its logarithm."""
        return self.scaling.log

    @property
    def noise(self) -> Array:
        """Each channel's learned noise variance [C], in the same units as `covariance`."""
        return self.scaling.output_unit**2 * self.scaled_noise.diagonal()

    @cached_property
    def solver(self) -> Solver:
        """The solver that trained this model, and that makes its predictions."""
        return restore_solver(self.settings)

    @property
    def spectral(self) -> "FittedProcess":
        """The process to read periods and delays from, which is this one."""
        return self

    @property
    def report(self) -> list[str]:
        """Lines of text that tell the user how the fit was made."""
        how = f"the {self.solver.name} solver in {self.steps} steps"
        return [f"Fitted {len(self.y):,} values with {how}."]

    def posterior(self) -> Posterior:
        """Return the solver's posterior given the observations, which works in scaled units."""
        return self.solver.condition(self._process, self.scaling.data(self.x, self.y, self.sigma))

    @cached_property
    def _process(self) -> Process:
        if self.scaled_bands is not None:
            return Process.of_bands(self.scaled_bands, self.scaled_mean)
        if self.scaled_structure is not None:
            return Process.of_structure(self.scaled_structure, self.scaled_noise)
        rest = self.scaled_mean, self.scaled_noise
        if self.scaled_terms is not None:
            return Process.of_terms(self.scaled_terms, *rest)
        return Process.of_kernel(self.kernel, *rest)

    def state(self) -> dict[str, Any]:
        """Return all that `restore` needs, as nested JSON values and NumPy arrays."""
        return {"kind": "process", **asdict(self)}

    @classmethod
    def restore(cls, state: Mapping[str, Any], trusted: Trust = False) -> "FittedProcess":
        """Return the process that `state` describes.

        Args:
            state: What `state()` returned.
            trusted: Which kernels and solvers from outside mogp may be imported, as for
                `mogp.inference.restore`.

        Raises:
            InputError: If prediction needs code from outside mogp that is not trusted.
        """
        fields = own_keys(cls, state)
        kernel, solver = state["stored_kernel"]["config"], state["settings"]
        terms = state["scaled_terms"]
        outside = "is not part of mogp"
        if isinstance(trusted, Recipe):
            outside += ", and is not what your config describes: `mogp run --force` fits it again"
        if not allows_solver(trusted, solver):
            raise InputError(f"This model needs the solver {solver['_target_']}, which {outside}.")
        if not allows_kernel(trusted, kernel):
            if terms is None:
                raise InputError(
                    f"This model needs {kernel['_target_']} to be run, which {outside}."
                )
            # The terms are all that prediction needs, so the class is never imported.
            fields["stored_kernel"] = {**state["stored_kernel"], "untrusted": True}
        fields["scaling"] = Scaling.restore(state["scaling"])
        bands = state.get("scaled_bands")
        # Format 2 did not store the share of noise.
        fields["scaled_bands"] = bands and Bands(**{"noise_share": 0.95, **bands})
        structure = state.get("scaled_structure")
        fields["scaled_structure"] = structure and Structure.restore(structure)
        fields["scaled_terms"] = None if terms is None else Terms(**terms)
        return cls(**fields)
