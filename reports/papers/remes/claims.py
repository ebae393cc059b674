"""The claims of Remes, Heinonen and Kaski 2017, by experiment, and the rules that judge them.

The paper judges its fits by eye, so the measures and thresholds are ours. Its kernels are the
generalised (GSM) and the bivariate (BSM) spectral mixture, which are not stationary. Their
stationary rivals are the spectral mixture (SM), the sparse spectrum (SS) and the squared
exponential (SE).
"""

from collections.abc import Mapping

import numpy as np

from ... import learned
from ..evidence import Evidence, Undecided, against
from ..rules import judged, times, versus
from ..verdicts import INCOMPARABLE, Claim, Rule, Verdict

STRUCTURE = 0.9  # below this fraction of the baseline's MAE, a kernel has found some pattern
SETTINGS = {"random": "random starts", "loose": "GSM's frequency_deviation at 1"}


def _sweep(experiment: str, *extras: str) -> dict[str, str]:
    """Return some of an experiment's extra tables, each with the setting that it changes."""
    return {f"{experiment}/{extra}": SETTINGS[extra] for extra in extras}


def _finds_the_frequency(runs: Evidence) -> Verdict:
    """Judge whether GSM's instantaneous frequency has under half the best constant's error."""
    found = learned.frequency_errors(runs.results).get(runs.row("gsm"))
    if not found:
        raise Undecided("No run of GSM has an instantaneous frequency.")
    error, constant = np.transpose(found)
    words = f"Its error is {error.mean():.2f} cycles, and the best constant's {constant.mean():.2f}"
    verdict = judged(against(error, constant / 2), "beats", words)
    return Verdict.of_parts([verdict], "We ask for under half of a constant's error.")


def _finds_pattern(kernel: str, expected: Mapping[str, bool]) -> Rule:
    """Return the rule that a kernel finds an image's pattern in just the `expected` regions."""

    def rule(runs: Evidence) -> Verdict:
        return Verdict.of_parts(
            times(runs, kernel, "beats" if found else "trails", STRUCTURE, "baseline", region)
            for region, found in expected.items()
        )

    return rule


def _gsm_is_best(experiment: str, image: str) -> Claim:
    return Claim(
        f"GSM is the best on {image}, in the cross and past the border",
        "Figure 4",
        versus("gsm", "beats", ["sm", "ss", "se"]),
        _sweep(experiment, "random", "loose"),
    )


def _texture(material: str) -> list[Claim]:
    """Return the claims that the paper makes of both the metal and the wood."""
    experiment = f"texture_{material}"
    return [
        _gsm_is_best(experiment, material),
        Claim(
            f"SS finds too little of the {material}'s pattern",
            "Figure 4",
            _finds_pattern("ss", {"cross": False, "border": False}),
            _sweep(experiment, "random"),
        ),
        Claim(
            f"SE extrapolates the {material} poorly",
            "Section 5.2",
            _finds_pattern("se", {"border": False}),
        ),
    ]


def _other_region(runs: Evidence) -> Verdict:
    """Return the verdict that a claim about North America cannot be tested on our region."""
    size = len(runs.results.runs[0][0].y_train)
    return Verdict(
        INCOMPARABLE,
        f"That is a finding about North America. Our {size:,} values are of another region, and "
        "the kernel's slices there are among the figures.",
        "It is about another region than ours",
    )


CLAIMS = {
    "chirp": [
        Claim("GSM recovers a frequency that changes", "Figure 3", _finds_the_frequency),
        Claim(
            "Even a simple series of this kind needs a non-stationary kernel",
            "Abstract",
            versus("gsm", "beats", ["sm", "se"], ["gap"]),
            {"chirp/unpenalised": "no prior on SM"},
        ),
        Claim(
            "BSM is of less practical use than GSM",
            "Section 6",
            versus("gsm", "beats", ["bsm"], ["gap"]),
        ),
    ],
    "texture_metal": [
        *_texture("metal"),
        Claim(
            "SM fills the metal's cross, but does not extrapolate past the border",
            "Figure 4",
            _finds_pattern("sm", {"cross": True, "border": False}),
            _sweep("texture_metal", "random"),
        ),
    ],
    "texture_wood": _texture("wood"),
    "texture_warped": [_gsm_is_best("texture_warped", "a texture that drifts")],
    "lst": [
        Claim(
            "GSM forecasts three months of temperature reasonably well",
            "Figure 5c",
            versus("gsm", "beats", ["baseline"]),
            _sweep("lst", "loose"),
        ),
        Claim(
            "One stationary covariance does not suit a whole map",
            "Section 6",
            versus("gsm", "beats", ["sm", "se"]),
            _sweep("lst", "loose"),
        ),
        Claim("The spatial covariances are far from symmetric", "Figure 5a", _other_region),
    ],
}
