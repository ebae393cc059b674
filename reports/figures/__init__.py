"""Figures, drawn from stored runs and written as PNG and PDF."""

from collections.abc import Iterable
from pathlib import Path

from matplotlib.figure import Figure

from ...common.errors import InputError
from ...experiments.results import Results
from . import (
    chirp,
    climate,
    cross_spectra,
    errors,
    jura,
    lst,
    lst_gaps,
    portraits,
    simpson,
    style,
    synthetic,
    textures,
)
from .realisation import Realisation

BY_DATASET = {
    "synthetic": synthetic.figures,
    "climate": climate.figures,
    "jura": jura.figures,
    "chirp": chirp.figures,
    "texture": textures.figures,
    "lst": lst.figures,
    "lst_gaps": lst_gaps.figures,
}
BY_PAPER = {"parra": cross_spectra.figures, "remes": portraits.figures}


def draw(results: Results, folder: Path, summary: bool = False) -> list[Path]:
    """Every figure of an experiment or, with `summary` or a user's dataset, those of its errors."""
    paths = _save(errors.figures(results), folder)
    first = Realisation.first(results)
    if summary or first is None:
        return paths
    dataset = first.task.truth.get("dataset")
    if dataset == "series":
        return simpson.forecasts(results, folder) + paths
    if dataset in BY_DATASET:
        return _save(BY_DATASET[dataset](first), folder) + paths
    return paths


def standalone(paper: str, folder: Path, quick: bool = False) -> list[Path]:
    """A paper's figures that need no runs."""
    if paper == "simpson":
        return simpson.standalone(folder, quick)
    if paper not in BY_PAPER:
        raise InputError(f"There is no paper {paper}: choose from {', '.join(BY_PAPER)}, simpson.")
    return _save(BY_PAPER[paper](), folder)


def _save(figures: Iterable[tuple[str, Figure]], folder: Path) -> list[Path]:
    # The figures come from generators, so they are built inside this block.
    with style.styled():
        return [path for name, figure in figures for path in style.save(figure, folder / name)]
