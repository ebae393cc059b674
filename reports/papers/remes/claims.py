"""What Remes, Heinonen and Kaski 2017 claim. They judge by eye, so the measures are ours."""

from collections.abc import Mapping

import numpy as np

from ... import learned
from ..verdicts import INCOMPARABLE, Claim, Evidence, Rule, Undecided, Verdict, beats, with_caveat

STRUCTURE = 0.9  # of the baseline's MAE: below it, a kernel has found some of the pattern
OUR_IMAGE = "The image is a stand-in for the paper's."
OUR_MAPS = "The maps are a stand-in for the paper's."


def _finds_the_frequency(runs: Evidence) -> Verdict:
    found = learned.frequency_errors(runs.results).get(runs.row("gsm"))
    if not found:
        raise Undecided("No run of GSM has an instantaneous frequency.")
    error, constant = np.mean(found, axis=0)
    return Verdict.of(
        error < constant / 2,
        f"We ask for under half a constant's error. {learned.describe_frequency('GSM', found)}",
    )


def _finds_pattern(kernel: str, expected: Mapping[str, bool]) -> Rule:
    """Whether it finds the pattern in just those regions where the paper's did."""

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
    experiment = f"texture_{material}"
    return [
        Claim(
            experiment,
            f"GSM is the best on {material}, in the cross and past the border",
            "Figure 4",
            with_caveat(OUR_IMAGE, beats("gsm", ["sm", "ss", "se"])),
        ),
        Claim(
            experiment,
            f"SS finds too little of the {material}'s pattern",
            "Figure 4",
            _finds_pattern("ss", {"cross": False, "border": False}),
        ),
        Claim(
            experiment,
            f"SE extrapolates the {material} poorly",
            "Section 5.2",
            _finds_pattern("se", {"border": False}),
        ),
    ]


def _other_region(runs: Evidence) -> Verdict:
    size = len(runs.results.runs[0][0].y_train)
    return Verdict(
        INCOMPARABLE,
        f"That is a finding about North America. Our {size:,} values are of another region, and "
        "the kernel's slices there are among the figures.",
    )


CLAIMS = [
    Claim("chirp", "GSM recovers a frequency that changes", "Figure 3", _finds_the_frequency),
    Claim(
        "chirp",
        "Even a simple series of this kind needs a non-stationary kernel",
        "Abstract",
        beats("gsm", ["sm", "se"], metric="nlpd"),
    ),
    Claim(
        "chirp",
        "BSM is of less practical use than GSM",
        "Section 6",
        beats("gsm", ["bsm"], metric="nlpd"),
    ),
    *_texture("metal"),
    Claim(
        "texture_metal",
        "SM fills the metal's cross, but does not extrapolate past the border",
        "Figure 4",
        _finds_pattern("sm", {"cross": True, "border": False}),
    ),
    *_texture("wood"),
    Claim(
        "lst",
        "GSM forecasts three months of temperature reasonably well",
        "Figure 5c",
        with_caveat(f"We ask it to beat the monthly means. {OUR_MAPS}", beats("gsm", ["baseline"])),
    ),
    Claim(
        "lst",
        "One stationary covariance does not suit a whole map",
        "Section 6",
        with_caveat(OUR_MAPS, beats("gsm", ["sm", "se"])),
    ),
    Claim("lst", "The spatial covariances are far from symmetric", "Figure 5a", _other_region),
]
