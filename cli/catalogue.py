"""The commands `list` and `fetch`, which show what can be run and download its data."""

from typing import Annotated

import typer

from .options import ConfigDirs, argument

DATASET = "A dataset or its source. All, by default."


def list_(config_dirs: ConfigDirs = None) -> None:
    """List the experiments, kernels, solvers and datasets.

    Examples:
        mogp list
        mogp list --config-dir examples/plugin
    """
    from ..datasets.registry import status
    from ..experiments.config import Composer
    from ..reports.render.sheet import Sheet

    composer, here = Composer(config_dirs or []), status()

    def files(source: str | None) -> str:
        if source not in here:
            return "none needed"
        return "here" if here[source] else f"missing: mogp fetch {source}"

    experiments = [[name, it.paper or "", it.title or ""] for name, it in composer.experiments()]
    kernels, solvers = (
        [[name, about.get("summary", "")] for name, about in composer.about(group).items()]
        for group in ("kernel", "inference")
    )
    datasets = [
        [name, files(about.get("source")), about.get("summary", "")]
        for name, about in composer.about("dataset").items()
    ]
    sheets = [
        Sheet("Experiments", ["config=", "paper", "title"], experiments, keys=3),
        Sheet("Kernels", ["kernel=", "summary"], kernels, keys=2),
        Sheet("Solvers", ["inference=", "summary"], solvers, keys=2),
        Sheet("Datasets", ["dataset=", "files", "summary"], datasets, keys=3),
    ]
    print("\n".join(sheet.terminal() for sheet in sheets), end="")


def fetch(name: Annotated[str | None, argument("[DATASET]", DATASET)] = None) -> None:
    """Download a dataset's files, and print where they are.

    Examples:
        mogp fetch jura_cadmium
        mogp fetch
    """
    from ..common.checks import one_of
    from ..datasets import registry
    from ..experiments.config import Composer

    sources = {
        dataset: about.get("source") for dataset, about in Composer().about("dataset").items()
    }
    sources |= {source: source for source in registry.status()}
    if name is not None:
        one_of("dataset", name, sources)
    for source in [sources[name]] if name else registry.status():
        if source is None:
            typer.echo(f"{name} is simulated, and has no files.", err=True)
            continue
        for path in registry.fetch(source):
            print(path)
