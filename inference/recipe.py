"""Everything that decides a fit, besides the data. The fields are the keys of the configs."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..common import InputError
from ..common.checks import invalid, number, one_of, own_keys, subset, typed, whole
from ..common.kinds import GAUSSIAN, LIKELIHOODS
from ..common.targets import options_of

TRANSFORMS = ("none", "log", "auto")
BANDS, STRUCTURAL = "mogp.kernels.Bands", "mogp.kernels.Structural"


@dataclass
class FitSettings:
    """The `fit` section of a config: how long to search, and what is added to the likelihood.

    Attributes:
        iterations: The most iterations of L-BFGS in each restart.
        restarts: How many times to optimise. The result with the best objective is kept.
        draws: How many starting points each restart tries.
        finalists: How many of the best draws get ten iterations, before the best of them goes on.
        tolerance: A restart stops once its steps gain less than this per observation.
        nugget: Whether noise is correlated between channels measured at the same input.
        prior: The weight of the kernel's prior and of the anchor. 0 is maximum likelihood.
        anchor: How many rows of simultaneous values hold the channels' covariance near the data's.
        sketch: Whether to optimise a cheap likeness of the likelihood first, if the solver has one.
        starts: "data" reads the starting points from the data, and "random" draws them blind.
    """

    iterations: int = 100
    restarts: int = 1
    draws: int = 4
    finalists: int = 1
    tolerance: float = 1e-5
    nugget: bool = False
    prior: float = 1.0
    anchor: float = 300.0
    sketch: bool = True
    starts: str = "data"

    def __post_init__(self) -> None:
        for name, least in {"iterations": 0, "restarts": 1, "draws": 1, "finalists": 1}.items():
            whole(f"fit.{name}", getattr(self, name), least)
        for name in ("tolerance", "prior", "anchor"):
            number(f"fit.{name}", getattr(self, name), 0)
        one_of("fit.starts", self.starts, ("data", "random"))


@dataclass
class KernelFacts:
    """What a kernel's YAML file says under `about`, which is known without loading TensorFlow.

    Attributes:
        label: The kernel's name in tables and messages.
        stationary: Whether it depends on the lag alone, and so has a table of terms.
        channels: The most channels that it takes, if there is a limit.
        inputs: The most inputs that it takes, if there is a limit.
    """

    label: str = ""
    stationary: bool = True
    channels: int | None = None
    inputs: int | None = None


@dataclass
class CandidateSettings:
    """An entry of `kernel.candidates`.

    Attributes:
        label: Its name in the report.
        kernel: The `_target_` and the options of its kernel.
        Q: Its number of components, if that should be fewer than the run's.
        iterations: Its iterations, if those should be fewer than the run's.
        regression: Whether the kernel models only what a regression on the other channels leaves.
        both_transforms: Whether it is also tried without logs, where `transform=auto` takes them.
        explains: Whether `mogp explain` reads its periods and delays from this one.
    """

    label: str
    kernel: dict[str, Any]
    Q: int = sys.maxsize
    iterations: int = sys.maxsize
    regression: bool = False
    both_transforms: bool = False
    explains: bool = False


@dataclass
class StructuralSettings:
    """The options of `kernel=structural`.

    Attributes:
        seasons: Whether to look for periods.
        delays: Whether to look for channels that move later than others.
    """

    seasons: bool = True
    delays: bool = True

    @classmethod
    def of(cls, recipe: "Recipe") -> "StructuralSettings":
        """Return the checked options in a recipe."""
        options = options_of(recipe.kernel)
        return typed(cls, options, "kernel")


@dataclass(frozen=True)
class Recipe:
    """How to fit: a kernel, a solver and their settings.

    Attributes:
        kernel: The kernel's `_target_`, its options, and its `KernelFacts` under `about`.
        Q: The number of components.
        seed: Fixes every random choice of the fit.
        transform: "none", "log", or "auto" for logs of the positive channels that are skewed. On
            the Fourier solver, "auto" chooses a power for each channel.
        fit: The optimiser's settings.
        inference: The solver's name or `_target_`, and its options. Each solver types its own.
        likelihood: How every channel's readings vary about the signal: "gaussian", "student_t" for
            heavy tails, "poisson" for counts, or "bernoulli" for 0 and 1.
    """

    kernel: Mapping[str, Any]
    Q: int = 5
    seed: int = 0
    transform: str = "auto"
    fit: FitSettings = field(default_factory=FitSettings)
    inference: Mapping[str, Any] = field(default_factory=dict)
    likelihood: str = GAUSSIAN

    def __post_init__(self) -> None:
        whole("Q", self.Q, 1)
        whole("seed", self.seed, 0)
        subset("transform", str(self.transform), TRANSFORMS)
        one_of("likelihood", str(self.likelihood), LIKELIHOODS)
        if "_target_" not in self.kernel:
            raise InputError("The kernel's config has no _target_: name its class there.")

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> "Recipe":
        """Return the recipe in a resolved config, whose other top-level keys are ignored."""
        fit = typed(FitSettings, config.get("fit", {}), "fit")
        return cls(**own_keys(cls, {**config, "fit": fit}))

    @property
    def about(self) -> KernelFacts:
        """The facts about the kernel. Other keys under `about` are its author's own notes."""
        about = {"label": self.kernel["_target_"], **self.kernel.get("about", {})}
        return typed(KernelFacts, own_keys(KernelFacts, about), "kernel.about")

    @property
    def automatic(self) -> bool:
        """Whether the config lists candidate kernels to average, as `kernel=auto` does."""
        return "candidates" in self.kernel

    @property
    def candidates(self) -> list[CandidateSettings]:
        """The checked entries of `kernel.candidates`, if it has any."""
        listed = self.kernel.get("candidates", {})
        if not isinstance(listed, Mapping):
            raise invalid("kernel.candidates", listed, "change one entry, by its name")
        # A YAML file cannot delete an inherited entry as a ~ override can, so it sets it to null.
        entries = {f"kernel.candidates.{name}": one for name, one in listed.items() if one}
        return [typed(CandidateSettings, one, key) for key, one in entries.items()]

    @property
    def banded(self) -> bool:
        """Whether the kernel is `bands`, which only the Fourier solver takes."""
        return self.kernel["_target_"] == BANDS

    @property
    def structural(self) -> bool:
        """Whether the kernel is `structural`, which the exact and the Vecchia solvers take."""
        return self.kernel["_target_"] == STRUCTURAL

    @property
    def fixed_shapes(self) -> bool:
        """Whether only amplitudes are learned. Such a fit loads no TensorFlow, and ignores Q."""
        return has_fixed_shapes(self.kernel)

    @property
    def local(self) -> bool:
        """Whether the kernel has the fast gradient in NumPy, which Vecchia's small blocks need."""
        return self.about.stationary or self.structural

    @property
    def even(self) -> bool:
        """Whether it is `auto`, which picks candidates to suit the table and ignores its list."""
        return self.automatic and self.kernel.get("even") is not None


def has_fixed_shapes(kernel: Mapping[str, Any]) -> bool:
    """Return whether a kernel's config is that of `bands`, `structural` or `auto`."""
    return kernel.get("_target_") in (BANDS, STRUCTURAL) or kernel.get("even") is not None
