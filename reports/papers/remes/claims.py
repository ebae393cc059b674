"""The claims of Remes, Heinonen and Kaski 2017, by experiment, and the rules that judge them.

The paper judges its fits by eye, so the measures and thresholds are ours. Its kernels are the
generalised (GSM) and the bivariate (BSM) spectral mixture, which are not stationary. Their
stationary rivals are the spectral mixture (SM), the sparse spectrum (SS) and the squared
exponential (SE).
"""

from collections.abc import Mapping

import numpy as np

from ... import learned
from ..verdicts import INCOMPARABLE, Claim, Evidence, Rule, Undecided, Verdict, versus, with_caveat

STRUCTURE = 0.9  # below this fraction of the baseline's MAE, a kernel has found some pattern
OUR_IMAGE = "The image is a stand-in for the paper's."
OUR_MAPS = "The maps are a stand-in for the paper's."


def _finds_the_frequency(runs: Evidence) -> Verdict:
    """Judge whether GSM's instantaneous frequency has under half the best constant's error."""
    found = learned.frequency_errors(runs.results).get(runs.row("gsm"))
    if not found:
        raise Undecided("No run of GSM has an instantaneous frequency.")
    error, constant = np.mean(found, axis=0)
    return Verdict.of(
        error < constant / 2,
        f"We ask for under half a constant's error. {learned.describe_frequency('GSM', found)}",
    )


def _finds_pattern(kernel: str, expected: Mapping[str, bool]) -> Rule:
    """Return the rule that a kernel finds an image's pattern in just the `expected` regions."""

    def rule(runs: Evidence) -> Verdict:
        ratios = {
            region: runs.mean(kernel, region, "mae") / runs.mean("baseline", region, "mae")
            for region in expected
        }
        quotes = " and ".join(f"{ratio:.2f} on the {region}" for region, ratio in ratios.items())
        return Verdict.of(
            all((ratio < STRUCTURE) == expected[region] for region, ratio in ratios.items()),
            f"We count the pattern as found below {STRUCTURE} times the baseline's MAE. "
            f"{runs.row(kernel).label} has {quotes}.",
        )

    return with_caveat(OUR_IMAGE, rule)


def _texture(material: str) -> list[Claim]:
    """Return the claims that the paper makes of both the metal and the wood."""
    return [
        Claim(
            f"GSM is the best on {material}, in the cross and past the border",
            "Figure 4",
            with_caveat(OUR_IMAGE, versus("gsm", "beats", ["sm", "ss", "se"])),
        ),
        Claim(
            f"SS finds too little of the {material}'s pattern",
            "Figure 4",
            _finds_pattern("ss", {"cross": False, "border": False}),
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
    )


CLAIMS = {
    "chirp": [
        Claim("GSM recovers a frequency that changes", "Figure 3", _finds_the_frequency),
        Claim(
            "Even a simple series of this kind needs a non-stationary kernel",
            "Abstract",
            versus("gsm", "beats", ["sm", "se"], metric="nlpd"),
        ),
        Claim(
            "BSM is of less practical use than GSM",
            "Section 6",
            versus("gsm", "beats", ["bsm"], metric="nlpd"),
        ),
    ],
    "texture_metal": [
        *_texture("metal"),
        Claim(
            "SM fills the metal's cross, but does not extrapolate past the border",
            "Figure 4",
            _finds_pattern("sm", {"cross": True, "border": False}),
        ),
    ],
    "texture_wood": [*_texture("wood")],
    "lst": [
        Claim(
            "GSM forecasts three months of temperature reasonably well",
            "Figure 5c",
            with_caveat(
                f"We ask it to beat the monthly means. {OUR_MAPS}",
                versus("gsm", "beats", ["baseline"]),
            ),
        ),
        Claim(
            "One stationary covariance does not suit a whole map",
            "Section 6",
            with_caveat(OUR_MAPS, versus("gsm", "beats", ["sm", "se"])),
        ),
        Claim("The spatial covariances are far from symmetric", "Figure 5a", _other_region),
    ],
}
