"""The commands on experiments. Each imports what it needs when it runs, so that --help is quick."""

from pathlib import Path
from typing import Annotated

import typer

from .options import ConfigDirs, Format, Metric, Multirun, Overrides, ShowConfig


def run(
    overrides: Overrides = None,
    form: Format = "table",
    metric: Metric = None,
    force: Annotated[bool, typer.Option("--force", help="Refit runs that are stored.")] = False,
    config_dirs: ConfigDirs = None,
    cfg: ShowConfig = False,
    multirun: Multirun = False,
) -> None:
    """Fit an experiment's kernels and print its table."""
    from ..experiments.running import run_sweeps
    from ..reports import tables
    from .output import require_success, show

    if cfg:
        return _print_config(overrides or [], config_dirs or [])
    tables.require_valid(form, metric)
    experiments = run_sweeps(overrides or [], config_dirs or [], force)
    show(tables.render(experiments, form, metric), experiments, form)
    require_success(experiments)


def table(
    overrides: Overrides = None,
    form: Format = "table",
    metric: Metric = None,
    config_dirs: ConfigDirs = None,
    cfg: ShowConfig = False,
    multirun: Multirun = False,
) -> None:
    """Print an experiment's table from stored runs."""
    from ..experiments.running import stored_sweeps
    from ..reports import tables
    from .output import show

    if cfg:
        return _print_config(overrides or [], config_dirs or [])
    tables.require_valid(form, metric)
    experiments = stored_sweeps(overrides or [], config_dirs or [])
    show(tables.render(experiments, form, metric), experiments, form)


def ks(
    overrides: Overrides = None,
    form: Format = "table",
    metric: Metric = None,
    config_dirs: ConfigDirs = None,
    multirun: Multirun = False,
) -> None:
    """Test each pair of kernels for a difference, from stored runs."""
    from ..experiments.running import stored_sweeps
    from ..reports import pairwise
    from .output import show

    experiments = stored_sweeps(overrides or [], config_dirs or [])
    show(pairwise.render(experiments, form, metric), experiments, form)


def plot(
    overrides: Overrides = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="DIR", help="Instead of results/EXPERIMENT/figures."
        ),
    ] = None,
    config_dirs: ConfigDirs = None,
    multirun: Multirun = False,
) -> None:
    """Draw an experiment's figures from stored runs, as PNG and PDF."""
    from ..experiments.running import stored_sweeps
    from ..experiments.store.files import results_folder
    from ..reports.papers.catalogue import draw
    from .output import warn_about_runs

    experiments = stored_sweeps(overrides or [], config_dirs or [])
    warn_about_runs(experiments)
    for results in experiments:
        for path in draw(results, output or results_folder() / results.experiment / "figures"):
            typer.echo(path)


def _print_config(overrides: list[str], config_dirs: list[Path]) -> None:
    """That of each experiment's first run; `sweep` says how the others differ."""
    from omegaconf import OmegaConf

    from ..experiments.config.sweep import expand

    # Hydra's own flag is `--cfg job`.
    sweeps = expand([line for line in overrides if line != "job"], config_dirs)
    typer.echo(
        "---\n".join(OmegaConf.to_yaml(sweep.configs[0].values) for sweep in sweeps), nl=False
    )
