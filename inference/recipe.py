"""Everything that decides a fit, besides the data. Mirrors the keys of the configs."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from ..common.errors import InputError

SOLVERS = ("auto", "exact", "kronecker", "vecchia")
TRANSFORMS = ("none", "log", "auto")


def _whole(name: str, value: object, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or value < least:
        raise InputError(f"{name}={value} is not valid: give a whole number of at least {least}.")


def _one_of(name: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        valid = ", ".join(str(choice).lower() for choice in choices)
        raise InputError(f"{name}={value} is not valid: choose from {valid}.")


@dataclass(frozen=True)
class FitSettings:
    iterations: int = 100  # of L-BFGS, per restart
    restarts: int = 1
    draws: int = 4  # starting points tried per restart
    finalists: int = 1  # the best draws, of which the best after ten iterations goes on
    tolerance: float = 1e-5  # stop when ten steps gain less than this per observation and step
    nugget: bool = False  # noise is correlated between channels measured at the same input
    prior: float = 1.0  # the weight of the kernel's prior; 0 is maximum likelihood
    anchor: float = 300.0  # how many rows of simultaneous values hold the channels' covariance

    def __post_init__(self) -> None:
        _whole("fit.iterations", self.iterations, 0)
        _whole("fit.restarts", self.restarts, 1)
        _whole("fit.draws", self.draws, 1)
        _whole("fit.finalists", self.finalists, 1)
        _one_of("fit.nugget", self.nugget, (True, False))
        for name in ("tolerance", "prior", "anchor"):
            value = getattr(self, name)
            if not isinstance(value, int | float) or not 0 <= value < float("inf"):
                raise InputError(f"fit.{name}={value} is not valid: give a number of at least 0.")


@dataclass(frozen=True)
class SolverSettings:
    solver: str = "auto"
    block: int = 64  # Vecchia: observations per block
    neighbours: int = 96  # Vecchia: observations that a block is conditioned on
    blocks: int = 300  # Vecchia: training uses a sample of at most this many blocks

    def __post_init__(self) -> None:
        _one_of("inference.solver", self.solver, SOLVERS)
        for name in ("block", "neighbours", "blocks"):
            _whole(f"inference.{name}", getattr(self, name), 1)


@dataclass(frozen=True)
class Recipe:
    """`kernel` holds `_target_`, the kernel's options and, under `about`, facts about it."""

    kernel: Mapping[str, Any]
    Q: int = 5
    seed: int = 0
    transform: str = "auto"
    fit: FitSettings = field(default_factory=FitSettings)
    inference: SolverSettings = field(default_factory=SolverSettings)

    def __post_init__(self) -> None:
        _whole("Q", self.Q, 1)
        _whole("seed", self.seed, 0)
        _one_of("transform", self.transform, TRANSFORMS)
        if "_target_" not in self.kernel:
            raise InputError("The kernel's config has no _target_: name its class there.")

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> "Recipe":
        """From a resolved config. Top-level keys that do not concern the fit are ignored."""
        given = {item.name: config[item.name] for item in fields(cls) if item.name in config}
        for name, settings in (("fit", FitSettings), ("inference", SolverSettings)):
            valid = [item.name for item in fields(settings)]
            for key in given.get(name, {}):
                if key not in valid:
                    raise InputError(f"There is no {name}.{key}: choose from {', '.join(valid)}.")
            given[name] = settings(**given.get(name, {}))
        return cls(**given)

    @property
    def about(self) -> Mapping[str, Any]:
        return self.kernel.get("about", {})

    @property
    def automatic(self) -> bool:
        """Whether this is `kernel=auto`, which lists candidates rather than being a kernel."""
        return "candidates" in self.kernel
