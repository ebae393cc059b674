"""The interface of everything that predicts: each candidate, a named kernel, and the ensemble."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.random import Generator

from ..common import Array
from ..common.stored import Stored, restored, transient
from ..inference import FittedProcess, Prediction, Recipe
from ..inference.fourier.learning import Progress
from ..inference.solvers import Problem, Solver
from ..inference.solvers.fourier import Fourier
from ..inference.trust import Trust
from ..tables.panel import IMAGES, Panel
from .distribution import Distribution
from .transforms import Chain

P = TypeVar("P", bound="Predictor")
NEVER = -1e4  # the logit of a candidate that gets no weight


@dataclass(frozen=True)
class Request:
    """What a fit is told besides the readings.

    Attributes:
        recipe: The settings.
        solver: The solver that was chosen for the whole table.
        holes: The points [M, D + 1] that will be predicted, or None if they may be anywhere.
        forecasts: Whether the model may later be asked about times outside the record as well.
        wanted: The numbers of the channels whose errors are to be reported, or None for all.
        source: The table's own readings and holes, if `treatment` has recoded them for the fit.
        treatment: That recoding. The ensemble undoes it to say how large its errors are.
        transform: What the ensemble itself has done to the readings that a candidate gets.
        fills: Whether the model may be asked about points within the record.
        tested: Whether there is any cross-validation. Without it, the main process is all there is.
        thorough: Whether every channel's error is measured, and not only those of the first few.
        rng: The source of the fit's random choices.
        progress: Is told the share of the fit that is done, and raises if the fit is to stop.
    """

    recipe: Recipe
    solver: Solver
    holes: Array | None = None
    forecasts: bool = False
    wanted: Array | None = None
    source: tuple[Panel, Array | None] | None = None
    treatment: Chain = field(default_factory=Chain)
    transform: Chain = field(default_factory=Chain)
    fills: bool = True
    tested: bool = True
    thorough: bool = False
    rng: Generator = field(default_factory=lambda: np.random.default_rng(0))
    progress: Progress = lambda done: None


@dataclass(frozen=True)
class Prior:
    """The logit of a candidate's weight before any test. That of the main process is 0.

    Each number may also be an array [C], with one for each channel. `NEVER` gives no weight.

    Attributes:
        lone: The logit at a lone hole.
        deep: What it gains as a hole lies deeper in its gap, for each factor of e².
        outage: What it gains if all the other channels are out too.
        long: What it gains as the gap becomes a good part of the record, for each factor of e.
        outside: The logit before the record's start and after its end, in place of all those.
    """

    lone: Array | float = -2.0
    deep: Array | float = 0.0
    outage: Array | float = 0.0
    long: Array | float = 0.0
    outside: Array | float = NEVER

    def serves(self, outside: bool) -> bool:
        """Return whether it gives any weight outside the record or, if not `outside`, within it."""
        return bool(np.any((self.outside if outside else self.lone) != NEVER))


@dataclass(frozen=True, eq=False, kw_only=True)
class Predictor(Stored, ABC):
    """A way to predict a panel's channels at any points.

    A subclass is a frozen dataclass with a `kind`, which is the name that it is stored under. It
    defines `fit` and `predict`. Its own fields hold what it learned, and are stored with the model:
    they may be numbers, text, arrays, lists and dataclasses of those. So anything that a prediction
    depends on belongs in a field, and not in a constant that a later release might change.

    Attributes:
        label: Its name in the report.
        panel: The readings that it predicts from. They are not stored with it.
        main: The ensemble's main process, given the same readings, for a candidate that builds on
            it. It is None in that process itself.
        prior: How much weight it is expected to deserve.
        leads: Whether the class can be the main process.
        listed: Whether it serves `kernel=auto_gpflow`, and not `kernel=auto`.
        fourier: True if it needs the Fourier solver, False if it needs a dense one, or else None.
        regresses: Whether it needs other channels.
        layout: The layout of the panels that it takes.
    """

    kinds: ClassVar[dict[str, Any]] = {}
    leads: ClassVar[bool] = False
    listed: ClassVar[bool] = False
    fourier: ClassVar[bool | None] = None
    regresses: ClassVar[bool] = False
    layout: ClassVar[str] = ""

    label: str = ""
    panel: Panel = transient()
    main: Any = transient()
    prior: Prior = transient(Prior())

    @classmethod
    def refusal(cls, panel: Panel, request: Request) -> str | None:
        """Return why it cannot take these readings, or None if it can."""
        if cls.layout or panel.layout:
            return None if cls.layout == panel.layout else "It takes another layout."
        if cls.listed == request.recipe.even:
            return "It is a candidate of another kernel."
        if cls.fourier not in (None, isinstance(request.solver, Fourier)):
            return "It needs another solver."
        if cls.regresses and panel.channels == 1:
            return "There is no other channel to regress on."
        return None

    @classmethod
    def candidates(cls, panel: Panel, request: Request, main: Any) -> list["Predictor"]:
        """Return the variants of it to try, after one look at the whole table.

        `main` is the candidate for the main process, or None if there is none yet.
        """
        return [cls(label=cls.kind)]

    @abstractmethod
    def fit(self, request: Request) -> "Predictor":
        """Return a copy that has learned from `self.panel`.

        That is the whole table or, in cross-validation, the table less some hidden readings.
        """

    @abstractmethod
    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the prediction at the points x [M, D + 1], from the readings in `self.panel`.

        It is in the units of the readings, and is of a new measurement or, without `noise`, of the
        underlying signal.
        """

    def conditioned(self: P, panel: Panel, main: Any = None) -> P:
        """Return a copy that predicts from another panel of the same channels, with no new fit."""
        return replace(self, panel=panel, main=main)

    def given(self: P, x: Array, y: Array, sigma: Array | None = None) -> P:
        """Return what `conditioned` does, for readings that are given as arrays."""
        main = self.main and self.main.given(x, y, sigma)
        return self.conditioned(replace(self.panel, x=x, y=y, sigma=sigma), main)

    def most_tests(self, panel: Panel) -> int | None:
        """Return the most folds of gaps that are worth its time on this table, or None."""
        return None

    def further(self: P, **learned: Any) -> P:
        """Return a copy with the next stage of a fit, which keeps its cached properties."""
        found = replace(self, **learned)
        cached = vars(self).keys() - vars(found).keys() - {"_last"}
        vars(found).update({name: vars(self)[name] for name in cached})
        return found

    def distribution(self, x: Array, noise: bool = True) -> Distribution:
        """Return the quantiles and the joint draws of what `predict` describes.

        Raises:
            InputError: If the points have the wrong shape, an unknown channel or non-finite inputs.
            FitError: If a prediction is not finite.
        """
        return Distribution.of(
            lambda points: self.predict(points, noise),
            lambda points, found, count, rng: self.deviates(points, found, noise, count, rng),
            self.panel.checked(x),
        )

    def draw(self, x: Array, count: int = 1, seed: int = 0, noise: bool = True) -> Array:
        """Return `count` joint draws [count, M] at the points x [M, D + 1]."""
        return self.distribution(x, noise).draw(count, seed)[0]

    def deviates(
        self, x: Array, prediction: Prediction, noise: bool, count: int, rng: Generator
    ) -> Array:
        """Return standard normal deviates [count, M] that vary together as its errors at x do.

        By default they are those of the main process. `prediction` is its own, at those points.
        """
        if self.main is None:
            return rng.standard_normal((count, len(x)))
        return self.main.deviates(x, prediction, noise, count, rng)

    def standing(self, x: Array) -> Array:
        """Return what is added to the logit of its weight at each point [M], down to `NEVER`."""
        return np.zeros(len(x))

    def doubt(self, x: Array) -> Array:
        """Return a deviation [M] that the whole average gains, for what no test could show.

        It is in standard deviations of the channel.
        """
        return np.zeros(len(x))

    @property
    def knows_best(self) -> bool:
        """Whether the average's errors vary together as its own do, not as the main process's."""
        return False

    def unrest(self, x: Array) -> Array:
        """Return how surprising the readings near x are [2, M], in its own channel and in all.

        It is the logarithm of a ratio to the usual, and 0 if the predictor cannot tell.
        """
        return np.zeros((2, len(x)))

    @property
    def spectral(self) -> FittedProcess:
        """The Gaussian process from which periods, delays and spectra are read."""
        return self.main.spectral

    @property
    def solver(self) -> Solver:
        """The solver that its predictions rest on, which limits the size of a table."""
        return self.main.solver

    @property
    def log(self) -> Array:
        """Whether each channel [C] may be predicted as a logarithm."""
        return self.main.log

    @property
    def reach(self) -> float:
        """How far past the record's end it may be asked with no warning, in the time's units."""
        return np.inf

    @property
    def report(self) -> list[str]:
        """Lines that tell the user how it was fitted."""
        return []

    @classmethod
    def restore(cls, state: Mapping[str, Any], trusted: Trust = False) -> "Predictor":
        """Return the predictor whose `state()` this is, which `conditioned` then gives readings.

        `trusted` says which kernels and solvers from outside mogp may be imported.
        """
        return restored(cls, state)


def remembered(predict: Callable[[P, Array, bool], Prediction]) -> Callable[..., Prediction]:
    """Decorate a main process's `predict`, since all that build on it ask for the same points."""

    @wraps(predict)
    def once(self: P, x: Array, noise: bool = True) -> Prediction:
        points, noisy, found = vars(self).get("_last", (None, None, None))
        if points is None or noisy != noise or not np.array_equal(points, x):
            found = predict(self, x, noise)
            vars(self)["_last"] = np.array(x), noise, found
        return found

    return once


def problem_of(panel: Panel, recipe: Recipe, holes: Array | None = None) -> Problem:
    """Return a panel's readings in the form by which a solver is chosen and a kernel is fitted.

    `holes` [M, D + 1] are the points that will be predicted, if nothing else will be asked.
    """
    return Problem(
        panel.x,
        panel.y,
        recipe,
        panel.sigma,
        time=panel.along if panel.dated else None,
        metric=panel.metric,
        likelihoods=tuple(kind.likelihood or recipe.likelihood for kind in panel.kinds),
        along=panel.along,
        images=panel.layout == IMAGES,
        holes=holes,
    )
