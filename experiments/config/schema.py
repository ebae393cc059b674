"""The settings of a run as dataclasses, and their registration as Hydra's schema.

A wrong key or type in a YAML file is refused when Hydra reads that file. Overrides are applied
afterwards, and `RunConfig.of` checks the result against the same dataclasses. The options of a
kernel, a dataset or a solver are checked by the class or function that takes them.
"""

import re
from dataclasses import dataclass, field
from typing import Any

from hydra.core.config_store import ConfigStore

from ...common import InputError
from ...common.checks import invalid, one_of, typed, whole
from ...inference import Recipe
from ...inference.recipe import FitSettings
from . import slurm
from .overrides import Config

METRICS = ("mae", "rmse", "smse", "nlpd", "coverage")
OWN_METRICS = ("quantile", "nlml")  # which only some experiments or kernels have
# The keys that each kind of engine has a use for.
ENGINES = {
    "local": ("workers", "address", "timeout", "tls"),
    "serial": (),
    "slurm": ("workers", "tls", "slurm"),
}


@dataclass
class TLSSettings:
    """The files that encrypt the traffic between the command and its workers.

    Attributes:
        ca_file: The certificate of the authority that each side must be signed by.
        cert: This side's certificate.
        key: Its private key, unless the certificate's file holds that too.
    """

    ca_file: str | None = None
    cert: str | None = None
    key: str | None = None


@dataclass
class EngineSettings:
    """The `engine` section: where runs are fitted. It changes no result.

    Attributes:
        kind: "local" for Dask workers, "serial" for this process, or "slurm".
        workers: How many workers to start. None is one for each core.
        address: A running Dask scheduler to join, in place of starting workers.
        timeout: The seconds to wait for the scheduler. None is 30.
        tls: The files for encryption.
        slurm: Arguments of `dask_jobqueue.SLURMCluster`.
    """

    kind: str = "local"
    workers: int | None = None
    address: str | None = None
    timeout: int | None = None
    tls: TLSSettings | None = None
    slurm: dict[str, Any] | None = None

    def __post_init__(self) -> None:
        one_of("engine.kind", self.kind, ENGINES)
        for key, value in self.given().items():
            if key not in ENGINES[self.kind]:
                raise InputError(f"engine.{key} does not apply to the {self.kind} engine.")
            if key in ("workers", "timeout"):
                whole(f"engine.{key}", value, 1)
        if self.address and self.workers:
            raise InputError(
                "engine.workers does not apply with engine.address, which uses all the workers "
                "that its scheduler has: leave one of them out."
            )
        if self.slurm:
            self.slurm = slurm.checked(self.slurm, encrypted="tls" in self.given())

    def given(self) -> dict[str, Any]:
        """Return the settings that are not left empty, by key, other than `kind`."""
        items = vars(self).items()
        return {
            k: value for k, value in items if k != "kind" and value not in (None, TLSSettings())
        }


@dataclass
class ExtraTable:
    """A further table of an experiment, which `mogp reproduce` writes.

    Attributes:
        name: Its folder, within the experiment's.
        title: Its heading.
        overrides: What it changes in the experiment's settings.
        paper: The paper that it is listed under, if not the experiment's.
    """

    name: str
    title: str
    overrides: list[str]
    paper: str | None = None

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[\w-]+", self.name):
            raise invalid("experiment.extras.name", self.name, "use letters, digits, _ and -")


@dataclass
class ExperimentSettings:
    """The `experiment` section: how the results are shown. It changes no run.

    Attributes:
        title: The table's heading.
        paper: With a name, such as "parra", `mogp reproduce` runs the experiment.
        metric: The metric that the table shows unless another is asked for.
        notes: Sentences that are printed under the table.
        extras: Further tables of `mogp reproduce`.
        quick: Overrides that `mogp reproduce --quick` adds to its own.
        mean: Whether the table also has the mean over one task's targets, and its ratio to the
            baseline's.
    """

    title: str | None = ""
    paper: str | None = None
    metric: str = "mae"
    notes: list[str] = field(default_factory=list)
    extras: list[ExtraTable] = field(default_factory=list)
    quick: list[str] = field(default_factory=list)
    mean: bool = False

    def __post_init__(self) -> None:
        one_of("metric", self.metric, METRICS + OWN_METRICS)


@dataclass(frozen=True)
class Choices:
    """The YAML file that was chosen in each group, by name. `config` is the experiment."""

    config: str | None
    dataset: str | None
    kernel: str
    inference: str
    engine: str


@dataclass(frozen=True)
class RunConfig:
    """The checked settings of one run.

    Attributes:
        values: The whole config as plain dicts, which is what is printed, named and stored.
        recipe: The part that decides the fit.
        dataset: The dataset's `_target_` and options, if it has one.
        engine: Where the run is fitted.
        experiment: How its results are shown.
        choices: The YAML files that it came from.
        settings: The values of the keys that the sweep varies, other than kernel, Q and seed.
    """

    values: Config
    recipe: Recipe
    dataset: Config | None
    engine: EngineSettings
    experiment: ExperimentSettings
    choices: Choices
    settings: Config

    @classmethod
    def of(cls, values: Config) -> "RunConfig":
        """Return the settings in a resolved config, or raise `InputError` at a wrong one."""
        engine = typed(EngineSettings, values["engine"], "engine")
        about = typed(ExperimentSettings, values["experiment"], "experiment")
        recipe, choices = Recipe.from_config(values), Choices(**values["choices"])
        dataset, settings = values.get("dataset"), values.get("settings", {})
        return cls(values, recipe, dataset, engine, about, choices, settings)


# Hydra starts from this config, and merges configs/main.yaml and the files it chooses into it.
SECTIONS = {"fit": FitSettings, "experiment": ExperimentSettings, "engine": EngineSettings}
ConfigStore.instance().store("mogp_schema", {"defaults": ["_self_", "main"], **SECTIONS})
