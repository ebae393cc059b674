"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Overrides = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[KEY=VALUE]...",
        help="Overrides and sweeps, such as config=jura_cadmium kernel=mosm,csm 'seed=range(5)'.",
        show_default=False,
    ),
]
ConfigDirs = Annotated[
    list[Path] | None,
    typer.Option("--config-dir", metavar="DIR", help="A folder of your own configs and modules."),
]
Format = Annotated[
    str, typer.Option("--format", metavar="FORMAT", help="table, md, latex, csv or json.")
]
Metric = Annotated[
    str | None,
    typer.Option("--metric", metavar="METRIC", help="mae, rmse, smse, nlpd or coverage."),
]
Multirun = Annotated[
    bool, typer.Option("--multirun", "-m", help="Accepted, as in Hydra: sweeps need no flag.")
]
ShowConfig = Annotated[bool, typer.Option("--cfg", help="Print the resolved config and stop.")]
Debug = Annotated[bool, typer.Option("--debug", help="Show the traceback of an error.")]
