"""One kernel's Gaussian process, as a predictor."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator

from ...common import Array, InputError
from ...common.host import one_thread
from ...common.stored import restored, transient
from ...inference import FittedProcess, Prediction, Recipe
from ...inference.data import log_channels
from ...inference.entry import restore_process
from ...inference.fitted import MOST_EXACT
from ...inference.recipe import CandidateSettings
from ...inference.solvers import Solver
from ...inference.solvers.exact import ExactPosterior
from ...inference.solvers.vecchia import Vecchia
from ...inference.trust import Trust
from ...tables.panel import Panel
from ..distribution import Distribution
from ..predictor import Predictor, Prior, Request, remembered
from ..transforms import Power


@dataclass(frozen=True, eq=False, kw_only=True)
class Kernel(Predictor):
    """A fitted process of any kernel. Its candidates are the kernels under `kernel.candidates`.

    Attributes:
        process: The process, which is None in a candidate that is not fitted yet.
        recipe: The settings of such a candidate.
        logs: Which channels [C] it is to model as logarithms.
    """

    kind = "kernel"
    leads = True
    listed = True

    prior: Prior = transient(Prior(lone=0.0, outside=0.0))
    process: FittedProcess = transient()
    recipe: Recipe = transient()
    logs: Array = transient()

    @classmethod
    def of(cls, process: FittedProcess) -> "Kernel":
        """Return the predictor of a fitted process, with the readings that the process holds."""
        panel = Panel.of(process.x, process.y, process.sigma, len(process.log))
        return cls(process=process, panel=panel)

    @classmethod
    def candidates(cls, panel: Panel, request: Request, main: Any) -> list[Predictor]:
        """Return one for each listed kernel, with the one that `mogp explain` reads first.

        Raises:
            InputError: If the list has no kernel besides regressions.
        """
        entries = [entry for entry in request.recipe.candidates if not entry.regression]
        if not entries:
            raise InputError("kernel.candidates needs at least one kernel besides a regression.")
        entries.sort(key=lambda entry: not entry.explains)
        return [one for entry in entries for one in cls.variants(entry, panel, request)]

    @classmethod
    def variants(cls, entry: CandidateSettings, panel: Panel, request: Request) -> list[Predictor]:
        """Return an entry's candidate, and a second without logarithms if those are in doubt.

        The run's `Q` and `fit.iterations` cap the entry's own.
        """
        run = request.recipe
        iterations = min(entry.iterations, run.fit.iterations)
        fit = replace(run.fit, iterations=iterations, nugget=not entry.regression)
        Q = min(entry.Q, run.Q)
        recipe = Recipe(entry.kernel, Q, run.seed, "none", fit, request.solver.state())
        logs = log_channels(panel.x, panel.y, run.transform)
        label = f"{entry.label}, Q={Q}"
        if not logs.any():
            return [cls(label=label, recipe=recipe, logs=logs)]
        found: list[Predictor] = [cls(label=f"{label}, logs", recipe=recipe, logs=logs)]
        if run.transform == "auto" and entry.both_transforms:
            found.append(cls(label=label, recipe=recipe, logs=np.zeros_like(logs)))
        return found

    def fit(self, request: Request) -> "Kernel":
        """Train the kernel. This loads TensorFlow."""
        from ...inference.training.restarts import train

        panel = self.panel
        return replace(self, process=train(panel.x, panel.y, self.recipe, panel.sigma, self.logs))

    def conditioned(self, panel: Panel, main: Any = None) -> "Kernel":
        """Return a copy whose process holds the panel's readings."""
        process = self.process
        if process is not None and process.y is None:  # as it was stored
            process = replace(process, x=panel.x, y=panel.y, sigma=panel.sigma)
        elif process is not None:
            process = process.given(panel.x, panel.y, panel.sigma)
        return replace(self, panel=panel, main=main, process=process)

    @remembered
    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the process's prediction."""
        return self.process.predict(x, noise)

    def distribution(self, x: Array, noise: bool = True) -> Distribution:
        """Return the process's distribution, with any power that `bands` took undone."""
        scaling = self.process.scaling
        if scaling.powers is None:
            return super().distribution(x, noise)
        power = Power(scaling.powers)
        y = power.forward(self.panel).y
        plain = Kernel.of(replace(self.process, y=y, scaling=replace(scaling, powers=None)))
        return power.back(lambda points: plain.distribution(points, noise), self.panel.checked(x))

    @one_thread()
    def deviates(
        self, x: Array, prediction: Prediction, noise: bool, count: int, rng: Generator
    ) -> Array:
        """Return the posterior's own joint draws, standardised."""
        posterior = self.process.posterior()
        whole = isinstance(posterior, ExactPosterior)
        whole &= self.solver.name in ("exact", "variational")
        if whole and len(posterior.data) + len(x) > MOST_EXACT:
            posterior = Vecchia().condition(posterior.process, posterior.data)
        return posterior.deviates(self.process.scaling.inputs(x), noise, count, rng)

    @property
    def spectral(self) -> FittedProcess:
        """The process itself."""
        return self.process

    @property
    def solver(self) -> Solver:
        """The process's solver."""
        return self.process.solver

    @property
    def log(self) -> Array:
        """Whether the process models each channel [C] as its logarithm."""
        return self.logs if self.process is None else self.process.log

    @property
    def report(self) -> list[str]:
        """The process's own account of its fit."""
        return self.process.report

    def state(self) -> dict[str, Any]:
        """Return its fields and its process, without the readings."""
        process = replace(self.process, **dict.fromkeys(["x", "y", "sigma"]))  # type: ignore[arg-type]
        return {**super().state(), "process": process.state()}

    @classmethod
    def restore(cls, state: Mapping[str, Any], trusted: Trust = False) -> Predictor:
        """Return the predictor, or raise `InputError` if it needs code that is not trusted."""
        return restored(cls, state, process=restore_process(state["process"], trusted))
