"""The papers that `mogp reproduce` knows, and what each shows beside our figures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...experiments.scoring import Results
from ..figures import errors, style
from ..figures.realisation import Realisation
from ..render.sheet import Sheet
from .heaton import lst_gaps
from .parra import claims as parra
from .parra import climate, cross_spectra, jura, synthetic
from .published import published_files
from .remes import chirp, lst, portraits, textures
from .remes import claims as remes
from .simpson import claims as simpson
from .simpson import coherence, forecasts, gallery
from .verdicts import Claim

BY_DATASET = {
    "synthetic": synthetic.figures,
    "climate": climate.figures,
    "jura": jura.figures,
    "chirp": chirp.figures,
    "texture": textures.figures,
    "lst": lst.figures,
    "lst_gaps": lst_gaps.figures,
    "series": forecasts.figures,
}


@dataclass(frozen=True)
class Paper:
    title: str
    reference: str = ""  # Markdown
    claims: Mapping[str, Sequence[Claim]] = field(default_factory=dict)
    figures: Mapping[str, str] = field(default_factory=dict)
    gallery: Callable[[], style.Figures] | None = None  # our figures that need no runs
    sheet: Callable[[], Sheet] | None = None  # a table that needs no runs


def _paper(name: str, **own: Any) -> Paper:
    return Paper(**published_files()[name]["about"], **own)


PAPERS = {
    "parra": _paper("parra", claims=parra.CLAIMS, gallery=cross_spectra.figures),
    "remes": _paper("remes", claims=remes.CLAIMS, gallery=portraits.figures),
    "simpson": _paper(
        "simpson", claims=simpson.CLAIMS, gallery=gallery.figures, sheet=coherence.colour_table
    ),
    "heaton": _paper("heaton"),
    "beyond": Paper(
        "Beyond the papers", "Parra and Tobar's tasks, with kernels that they did not try"
    ),
}


def draw(results: Results, folder: Path, summary: bool = False) -> list[Path]:
    """Every figure of an experiment or, with `summary` or a user's dataset, those of its errors."""
    paths, first = style.save_all(errors.figures(results), folder), Realisation.first(results)
    if summary or first is None or first.task.truth.get("dataset") not in BY_DATASET:
        return paths
    return style.save_all(BY_DATASET[first.task.truth["dataset"]](first), folder) + paths
