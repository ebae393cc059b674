"""The commands on experiments: `run`, `table`, `ks` and `plot`.

Each imports what it needs only when it runs, so that --help is quick.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from .options import Format, Metric, Selection, ShowConfig, option

Force = Annotated[bool, typer.Option("--force", help="Refit runs that are stored.")]
BARE = "No title, notes or published figures. In LaTeX, a tabular alone."
Bare = Annotated[bool, typer.Option("--bare", help=BARE)]
Folder = Annotated[Path | None, option("--output -o", "DIR", "Draw here, over any that exist.")]


def run(
    selection: Selection,
    form: Format = "table",
    metric: Metric = None,
    force: Force = False,
    cfg: ShowConfig = False,
    bare: Bare = False,
) -> None:
    """Fit an experiment's kernels and print its table.

    Examples:
        mogp run config=jura_cadmium
        mogp run config=jura_cadmium kernel=mosm,csm Q=2 'seed=range(4)'
    """
    from ..experiments.running import run_sweeps
    from .output import require_success

    require_success(_show(partial(run_sweeps, force=force), selection, form, metric, cfg, bare))


def table(
    selection: Selection,
    form: Format = "table",
    metric: Metric = None,
    cfg: ShowConfig = False,
    bare: Bare = False,
) -> None:
    """Print an experiment's table from stored runs.

    Examples:
        mogp table config=jura_cadmium
        mogp table config=jura_cadmium --metric nlpd --format latex
    """
    from ..experiments.running import stored_sweeps

    _show(stored_sweeps, selection, form, metric, cfg, bare)


def ks(
    selection: Selection, form: Format = "table", metric: Metric = None, bare: Bare = False
) -> None:
    """Test each pair of kernels for a difference, from stored runs.

    Examples:
        mogp ks config=jura_cadmium
        mogp ks config=jura_cadmium kernel=mosm,csm --format csv
    """
    from ..experiments.running import stored_sweeps
    from ..reports import pairwise
    from .output import show

    experiments = stored_sweeps(*selection.arguments)
    show(pairwise.render(experiments, form, metric, bare), experiments, form, bare)


def plot(selection: Selection, output: Folder = None) -> None:
    """Draw an experiment's figures from stored runs, as PNG and PDF.

    They go in results/NAME/figures, or in results/plots/NAME if mogp reproduce has written there.

    Examples:
        mogp plot config=jura_cadmium
        mogp plot config=jura_cadmium kernel=mosm -o figures
    """
    from ..experiments.running import stored_sweeps
    from ..experiments.store import results_folder
    from ..reports.folder import folder_for_plots
    from ..reports.papers.catalogue import draw
    from .output import warn_about_runs

    experiments = stored_sweeps(*selection.arguments)
    warn_about_runs(experiments)
    for results in experiments:
        for path in draw(results, output or folder_for_plots(results_folder(), results.experiment)):
            print(path)


def _show(
    get: Callable, selection: Selection, form: str, metric: str | None, cfg: bool, bare: bool
) -> list:
    """Print and return the results from `get`, or with `cfg` print each sweep's first config."""
    from omegaconf import OmegaConf

    from ..experiments.config import expand
    from ..reports import tables
    from .output import show

    overrides, folders = selection.arguments
    if cfg:
        sweeps = expand([line for line in overrides if line != "job"], folders)  # Hydra's --cfg job
        print("---\n".join(OmegaConf.to_yaml(s.configs[0].values) for s in sweeps), end="")
        return []
    tables.require_valid(form, metric)
    experiments = get(overrides, folders)
    show(tables.render(experiments, form, metric, bare), experiments, form, bare)
    return experiments
