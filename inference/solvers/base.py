"""The interface of a solver.

A `Solver` says whether it can take a `Problem`. For training it makes a `Likelihood`, which the
optimiser minimises. For prediction it conditions a fitted `Process` on readings, which gives a
`Posterior`. The readings come as a `Data`, from `mogp.inference.data`.

All data here is scaled: inputs lie in [−1, 1], and each channel has unit variance.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator

from ...common import Array
from ...common.kinds import GAUSSIAN
from ...kernels import Bands, Structure, Terms
from ...tables import limits
from ...tables.steps import Steps
from ..data import Data
from ..recipe import Recipe

OUTSIDE = 0.1  # the share of a table's holes outside its readings from which it is a forecast


@dataclass(frozen=True)
class Problem:
    """A fit that is asked for, in the user's units, before any kernel is built.

    Attributes:
        x: The inputs [N, D + 1], whose last column is the channel.
        y: The values [N].
        recipe: The kernel and the settings. `recipe.about` says whether the kernel is stationary.
        sigma: Known measurement errors [N], as standard deviations.
        time: The number of the input that holds dates or times, in seconds, if one does.
        forecasts: Whether the model may later be asked about times past the end of the readings.
        metric: The length [D] of a unit of each input that is a distance, with 0 for the others, or
            None if that is not known.
        likelihoods: The likelihood of each channel, if they do not all have the recipe's.
        along: The number of the input that has a before and an after but no dates, such as a year.
        images: Whether the inputs are the numbers of an image, a row and a column.
        holes: The points [M, D + 1] that will be predicted, if nothing else will be asked.
    """

    x: Array
    y: Array
    recipe: Recipe
    sigma: Array | None = None
    time: int | None = None
    forecasts: bool = False
    metric: Array | None = None
    likelihoods: tuple[str, ...] = ()
    along: int | None = None
    images: bool = False
    holes: Array | None = None

    @cached_property
    def laws(self) -> tuple[str, ...]:
        """The name of each channel's likelihood."""
        return self.likelihoods or (self.recipe.likelihood,) * (int(self.x[:, -1].max()) + 1)

    @property
    def gaussian(self) -> bool:
        """Whether all the likelihoods are Gaussian."""
        return set(self.likelihoods or [self.recipe.likelihood]) == {GAUSSIAN}

    @property
    def within(self) -> bool:
        """Whether it is only to fill holes, of which nearly all lie within the record."""
        if self.holes is None or not len(self.holes):
            return False
        time = self.holes[:, 0]
        return bool(np.mean((time < self.x[:, 0].min()) | (time > self.x[:, 0].max())) < OUTSIDE)

    @cached_property
    def steps(self) -> Steps | None:
        """The even steps that the readings lie on, if there is one input and they do."""
        return Steps.of(self.x) if self.x.shape[1] == 2 else None


@dataclass(frozen=True)
class Process:
    """A Gaussian process with learned parameters, before it is conditioned on any reading.

    Attributes:
        covariance: Maps points [N, D + 1] and [M, D + 1] to their covariance [N, M], without noise.
        variance: Maps points [N, D + 1] to their variances [N], without noise.
        mean: Each channel's constant mean [C].
        noise: The covariance [C, C] of the noise in channels that are measured together. It is
            diagonal unless `fit.nugget` is set.
        kernel: The GPflow kernel, the `Bands` or the `Structure`, or None if it comes from terms.
    """

    covariance: Callable[[Array, Array], Array]
    variance: Callable[[Array], Array]
    mean: Array
    noise: Array
    kernel: Any = None

    @classmethod
    def of_terms(cls, terms: Terms, mean: Array, noise: Array) -> "Process":
        """Return the process of a stationary kernel's terms, which needs no TensorFlow."""
        return cls(terms.gram, terms.variance, mean, noise)

    @classmethod
    def of_bands(cls, bands: Bands, mean: Array) -> "Process":
        """Return the process of a `bands` kernel, whose spectrum also decides the noise."""
        return cls(bands.gram, bands.variance, mean, np.diag(bands.noise), bands)

    @classmethod
    def of_structure(cls, structure: Structure, noise: Array) -> "Process":
        """Return the process of a `structural` kernel, whose means are a part of its covariance."""
        return cls(structure.gram, structure.variance, np.zeros(len(noise)), noise, structure)

    @classmethod
    def of_kernel(cls, kernel: Any, mean: Array, noise: Array) -> "Process":
        """Return the process of any GPflow kernel, by way of its `fast_K` if it has one."""
        gram = getattr(kernel, "fast_K", kernel)
        variance = partial(kernel, full_cov=False)
        return cls(lambda *x: gram(*x).numpy(), lambda x: variance(x).numpy(), mean, noise, kernel)


class Likelihood(ABC):
    """The negative log likelihood of some data, as a function of a kernel's parameters.

    The work is split in two. `describe` runs in TensorFlow, and maps the parameters to a few
    tensors, called parts. `evaluate` runs in NumPy, and gives the value and its gradient in those
    parts. TensorFlow then carries that gradient back through `describe` to the parameters.

    Attributes:
        size: The number of observations that the likelihood covers.
        reads: The names of all the attributes that `describe` reads. If the class that defines
            `describe` sets this, fits in which they are equal share one TensorFlow graph.
    """

    size: int
    reads: ClassVar[tuple[str, ...] | None] = None

    @abstractmethod
    def describe(self, kernel: Any) -> dict[str, Any]:
        """Return the tensors that `evaluate` needs of a GPflow kernel, by names of your choice.

        The part named "terms" is a whole `Terms`. A stationary kernel of several channels gets the
        anchor (`fit.anchor`) only if its terms are handed over in this way.
        """

    @abstractmethod
    def evaluate(self, parts: dict[str, Any], gradient: bool) -> tuple[float, dict[str, Array]]:
        """Return the negative log likelihood and, if asked, its gradient.

        Args:
            parts: What `describe` returned, as NumPy arrays, with each channel's "mean" [C] and
                the "noise" covariance [C, C].
            gradient: Whether the gradient is wanted. If not, return an empty dict for it.

        Returns:
            The value, and its gradient in each part, with that part's name and shape. For "terms"
            there is one entry for each table, such as "amplitude".

        Raises:
            numpy.linalg.LinAlgError: If the parameters are unusable. The optimiser then backs off.
        """


@dataclass
class Posterior(ABC):
    """A process that is conditioned on readings.

    It is a dataclass, so a subclass with more fields needs `@dataclass` or its own constructor.

    Attributes:
        process: The learned kernel, mean and noise.
        data: The readings, which need not be those that it was fitted to.
    """

    process: Process
    data: Data

    @abstractmethod
    def predict(self, x: Array, noise: bool) -> tuple[Array, Array]:
        """Return the mean [M] and the variance [M] at the points x [M, D + 1].

        With `noise` they are of a new measurement, and without it of the underlying signal.
        """

    @abstractmethod
    def draw(self, x: Array, noise: bool, count: int, rng: Generator) -> Array:
        """Return `count` joint draws [count, M] at the points x [M, D + 1].

        Each row is one possible outcome at all the points, so that sums and differences over
        points have the right spread. `noise` is as for `predict`.
        """

    def deviates(self, x: Array, noise: bool, count: int, rng: Generator) -> Array:
        """Return joint draws [count, M], each less its mean and over its standard deviation."""
        rng.standard_normal((count, len(x)))  # so that a seed gives the draws that it always gave
        mean, variance = self.predict(x, noise)
        return (self.draw(x, noise, count, rng) - mean) / np.sqrt(np.maximum(variance, 1e-12))


@dataclass
class Solver(ABC):
    """A way to train a Gaussian process and to predict from it.

    A subclass is a dataclass. Its fields, each with a type and a default, are its options under
    `inference` in a config. It must define `likelihood` and `condition`.

    Attributes:
        per_axis: Whether it needs the kernel as a product of one kernel for each input.
        uses_gpflow: Whether its kernels are GPflow's, so that a fit loads TensorFlow.
        most_channels: The most channels that it takes from a user's table.
        most_values: The most values that it takes from one, and the most that it predicts at once.
    """

    per_axis: ClassVar[bool] = False
    uses_gpflow: ClassVar[bool] = True
    most_channels: ClassVar[int] = limits.UNEVEN_CHANNELS
    most_values: ClassVar[int] = limits.UNEVEN_OBSERVATIONS

    @property
    def name(self) -> str:
        """The name in messages and stored runs, which is the class's name in lower case."""
        return type(self).__name__.lower()

    def refusal(self, problem: Problem) -> str | None:
        """Return why this solver cannot take the problem and what to do instead, or else None.

        It is asked before any fitting, so it should be quick and leave TensorFlow unloaded.
        """
        return None

    def preference(self, problem: Problem) -> int:
        """Return how well it suits the problem. The exact solver always has 1.

        `inference=auto` takes the solver of the package with the highest preference.
        """
        return 0

    def step_seconds(self, problem: Problem) -> float:
        """Return a rough time for one likelihood and gradient, by which a sweep orders its runs."""
        return 1e-7 * len(problem.y)

    @abstractmethod
    def likelihood(self, data: Data, kernel: Any, recipe: Recipe, rng: Generator) -> Likelihood:
        """Return the objective for training. It is made once, and serves every starting point.

        Args:
            data: The scaled training data.
            kernel: A GPflow kernel of the kind that will be fitted, to show its structure.
            recipe: The fit's settings.
            rng: The source of any random choice, so that the seed fixes the result.
        """

    def sketch(self, data: Data, kernel: Any, recipe: Recipe) -> Likelihood | None:
        """Return a much cheaper likelihood with nearly the same optimum, or None if it has none.

        Training optimises that first, and then needs only a few steps of `likelihood`.
        """
        return None

    @abstractmethod
    def condition(self, process: Process, data: Data) -> Posterior:
        """Return the learned process given these readings. It changes no parameter."""

    def state(self) -> dict[str, Any]:
        """Return what is stored with a fit: the solver's identity and its fields.

        It is read after training, so a field may also keep something that `likelihood` worked
        out. Fields hold JSON values or arrays.
        """
        kind = type(self)
        if kind.__module__.startswith(f"{__package__}."):
            return {"solver": self.name, **asdict(self)}
        return {"_target_": f"{kind.__module__}.{kind.__qualname__}", **asdict(self)}
