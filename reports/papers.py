"""The papers that `mogp reproduce` knows, and what each shows beside our figures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from . import claims_parra, claims_remes, claims_simpson, coherence
from .sheet import Sheet
from .verdicts import Claim


@dataclass(frozen=True)
class Paper:
    title: str
    reference: str = ""  # Markdown
    claims: Sequence[Claim] = ()
    # What its own figures show, by experiment. Under None, those that need no runs.
    figures: Mapping[str | None, str] = field(default_factory=dict)
    sheet: Callable[[], Sheet] | None = None  # a table that needs no runs


PAPERS = {
    "parra": Paper(
        "Parra and Tobar 2017",
        "*Spectral Mixture Kernels for Multi-Output Gaussian Processes*",
        claims_parra.CLAIMS,
        {
            None: "Figure 1 has MOSM's cross-spectrum and cross-covariance, with and without a "
            "delay and a phase.",
            "synthetic": "Figure 2 has MOSM's three signals and their covariances, each close to "
            "the truth.",
            "climate": "Figure 3 has each kernel's imputation of Cambermet.",
        },
    ),
    "remes": Paper(
        "Remes, Heinonen and Kaski 2017",
        "*Non-Stationary Spectral Kernels*. It judges by eye, so the tables and measures are ours",
        claims_remes.CLAIMS,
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
    ),
    "simpson": Paper(
        "Simpson et al. 2021",
        "*The Minecraft Kernel: Modelling correlated Gaussian Processes in the Fourier domain*",
        claims_simpson.CLAIMS,
        {
            None: "Figures 1 and 2 have the cross-spectrum of Gaussians and of blocks, Figure 3 a "
            "colour sample of each model, and Figure 4 samples across a change point.",
        },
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


def paper_named(name: str) -> Paper:
    """A user's experiments may name a paper of their own."""
    return PAPERS.get(name, Paper(name))
