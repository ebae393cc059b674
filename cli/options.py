"""Arguments and options that several commands share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from .mistakes import experiments_named


def option(names: str, metavar: str, text: str) -> Any:
    """Return a Typer option with these space-separated names, a placeholder and a help text."""
    return typer.Option(*names.split(), metavar=metavar, help=text, show_default=False)


def argument(metavar: str, text: str) -> Any:
    """Return a Typer argument with a placeholder and a help text."""
    return typer.Argument(metavar=metavar, help=text, show_default=False)


OVERRIDES = "Settings and sweeps, such as config=jura_cadmium kernel=mosm,csm 'seed=range(5)'."
METRICS = "mae, rmse, smse, nlpd, coverage, or nlml for the marginal likelihood."
MULTIRUN = "Accepted, as in Hydra: sweeps need no flag."

ConfigDirs = Annotated[
    list[Path] | None, option("--config-dir", "DIR", "A folder of your own configs and modules.")
]
Format = Annotated[str, option("--format", "FORMAT", "table (default), md, latex, csv or json.")]
Metric = Annotated[str | None, option("--metric", "METRIC", METRICS)]
ShowConfig = Annotated[bool, typer.Option("--cfg", help="Print the resolved config and stop.")]
Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="Show weights and solvers too.")]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Show only warnings and the result.")]
Debug = Annotated[bool, typer.Option("--debug", help="Show the traceback of an error.")]


@dataclass
class Selection:
    """The arguments that say which runs a command is about.

    A command that takes a `Selection` gets each field as an argument or option of its own.

    Attributes:
        overrides: The KEY=VALUE settings, which may be sweeps such as `kernel=mosm,csm`.
        config_dirs: The user's folders of configs and modules.
        multirun: Hydra's flag for a sweep, which is accepted and has no effect.
    """

    overrides: Annotated[list[str] | None, argument("[KEY=VALUE]...", OVERRIDES)] = None
    config_dirs: ConfigDirs = None
    multirun: Annotated[bool, typer.Option("--multirun", "-m", help=MULTIRUN)] = False

    @property
    def arguments(self) -> tuple[list[str], list[Path]]:
        """The overrides and the folders as lists, ready for functions such as `run_sweeps`."""
        folders = self.config_dirs or []
        return experiments_named(self.overrides or [], folders), folders
