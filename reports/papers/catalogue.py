"""The papers that `mogp reproduce` knows, and the figures that are drawn for each dataset."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...experiments.scoring import Results
from ..figures import errors, style
from ..figures.realisation import Realisation
from ..render.sheet import Sheet
from .drivers import forecast
from .heaton import lst_gaps
from .outside import gaps, logan
from .parra import claims as parra
from .parra import climate, cross_spectra, jura, synthetic
from .places import figures as places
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
    "outside": gaps.figures,
    "driven": forecast.figures,
    "network": places.network,
    "images": places.images,
}


@dataclass(frozen=True)
class Paper:
    """What the results page needs to know of a paper, besides its runs.

    Attributes:
        title: The heading of its part of the page.
        reference: The line under that heading, in Markdown and without a final full stop.
        claims: Its claims, by the name of the experiment that tests them. Those that need no runs
            are under "gallery".
        figures: A sentence on what the paper's own figures show, by experiment or "gallery".
        data: What the claims are tested on, in a few words, by experiment or "gallery".
        stand_ins: Those of the experiments whose data stands in for the paper's.
        gallery: Yields our figures that need no runs, if there are any.
        sheet: Returns our table that needs no runs. It is written only if there is a gallery too.
        gallery_title: The heading of both.
        folder: Their folder, if an experiment has the paper's own name.
    """

    title: str
    reference: str = ""
    claims: Mapping[str, Sequence[Claim]] = field(default_factory=dict)
    figures: Mapping[str, str] = field(default_factory=dict)
    gallery: Callable[[], style.Figures] | None = None
    sheet: Callable[[], Sheet] | None = None
    gallery_title: str = "With no fit to data"
    folder: str | None = None
    data: Mapping[str, str] = field(default_factory=dict)
    stand_ins: Sequence[str] = ()


def _paper(name: str, **own: Any) -> Paper:
    """Return a `Paper` with the fields under `about` in its published.yaml."""
    return Paper(**published_files()[name]["about"], **own)


PAPERS = {
    "parra": _paper("parra", claims=parra.CLAIMS, gallery=cross_spectra.figures),
    "remes": _paper("remes", claims=remes.CLAIMS, gallery=portraits.figures),
    "simpson": _paper(
        "simpson", claims=simpson.CLAIMS, gallery=gallery.figures, sheet=coherence.colour_table
    ),
    "heaton": _paper("heaton"),
    "outside": _paper("outside"),
    "drivers": _paper("drivers"),
    "places": _paper("places"),
    "logan": Paper(
        "Faults in a raw record",
        "A year of six probes in the Logan River, as its logger wrote them",
        gallery=logan.figures,
        sheet=logan.fault_table,
        gallery_title="Finding the faults",
        folder="logan/faults",
    ),
    "beyond": Paper(
        "Beyond the papers",
        "Kernels that Parra and Tobar did not try, on their tasks and on one more",
    ),
}


def draw(results: Results, folder: Path, summary: bool = False) -> list[Path]:
    """Draw an experiment's figures into a folder, as PNG and PDF, and return the files.

    Every experiment gets the figures of its errors. A dataset in `BY_DATASET` also gets its own
    figures, of the first seed's data and fits, unless `summary` is set or no kernel finished a run
    of that seed.
    """
    paths, first = style.save_all(errors.figures(results), folder), Realisation.first(results)
    if summary or first is None or first.task.truth.get("dataset") not in BY_DATASET:
        return paths
    return style.save_all(BY_DATASET[first.task.truth["dataset"]](first), folder) + paths
