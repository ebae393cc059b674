"""The papers that `mogp reproduce` knows, and what each shows beside our figures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...experiments.scoring.results import Results
from ..figures import errors, style
from ..figures.realisation import Realisation
from ..render.sheet import Sheet
from .heaton import lst_gaps
from .parra import claims as parra
from .parra import climate, cross_spectra, jura, synthetic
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
    claims: Sequence[Claim] = ()
    # What its own figures show, by experiment. Under None, those that need no runs.
    figures: Mapping[str | None, str] = field(default_factory=dict)
    gallery: Callable[[], style.Figures] | None = None  # our figures that need no runs
    sheet: Callable[[], Sheet] | None = None  # a table that needs no runs


PAPERS = {
    "parra": Paper(
        "Parra and Tobar 2017",
        "*Spectral Mixture Kernels for Multi-Output Gaussian Processes*",
        parra.CLAIMS,
        {
            None: "Figure 1 has MOSM's cross-spectrum and cross-covariance, with and without a "
            "delay and a phase.",
            "synthetic": "Figure 2 has MOSM's three signals and their covariances, each close to "
            "the truth.",
            "climate": "Figure 3 has each kernel's imputation of Cambermet.",
        },
        cross_spectra.figures,
    ),
    "remes": Paper(
        "Remes, Heinonen and Kaski 2017",
        "*Non-Stationary Spectral Kernels*. It judges by eye, so the tables and measures are ours",
        remes.CLAIMS,
        {
            None: "Figures 1 and 2 have the kernels' matrices and spectral surfaces.",
            "chirp": "Figure 3 has the fit and the learned kernel, whose frequency rises to the "
            "left.",
            "texture_metal": "Figure 4, a to e, has GSM continue the metal past the border, and SM "
            "fill only the cross.",
            "texture_wood": "Figure 4, f to j, has GSM fill the cross with grain, where SM gives "
            "the mean.",
            "lst": "Figure 5 has the kernel's slices, a winter and a summer month, and the "
            "forecast.",
        },
        portraits.figures,
    ),
    "simpson": Paper(
        "Simpson et al. 2021",
        "*The Minecraft Kernel: Modelling correlated Gaussian Processes in the Fourier domain*",
        simpson.CLAIMS,
        {
            None: "Figures 1 and 2 have the cross-spectrum of Gaussians and of blocks, Figure 3 a "
            "colour sample of each model, and Figure 4 samples across a change point.",
        },
        gallery.figures,
        coherence.colour_table,
    ),
    "heaton": Paper(
        "Heaton et al. 2019",
        "A competition among methods for large spatial data, whose task tests the Vecchia solver",
    ),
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
