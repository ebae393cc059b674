"""The claims of Simpson et al. 2021, and the rules that judge them.

The paper compares spectra made of blocks (the Minecraft kernel) with spectra made of Gaussians. The
claims under "gallery" need no runs, and rest on the numbers from `coherence`. The others compare
forecasts by their SMSE: the mean squared error divided by the variance of the test values.
"""

from functools import cache

import numpy as np

from ....common import Array
from ....experiments.scoring.scores import ROOT_SMSE
from ..published import published
from ..verdicts import INCOMPARABLE, Claim, Evidence, Verdict, figure, versus
from . import coherence

BLOCK, GAUSSIAN = "changepoint_block", "changepoint_gaussian"
FULL = 0.999  # from here up, a coherence or a share of the variance counts as 1
SLIGHT = 0.03


def _blocks_are_coherent() -> Verdict:
    least = coherence.least_coherence()
    return Verdict.of(
        least["gaussian"] < FULL <= least["minecraft"],
        f"The coherence falls to {least['gaussian']:.3f} with Gaussians, and is at least "
        f"{least['minecraft']:.3f} with blocks.",
    )


@cache
def _colour_error(model: str) -> Array:
    """Return the relative errors [3] of a model's colour correlations against the target's."""
    found = coherence.colour_correlations()
    return np.divide(found[model], found["target"]) - 1


def _quote(model: str) -> str:
    errors = ", ".join(f"{error:+.1%}" for error in _colour_error(model))
    return f"The {model.capitalize()} model's errors are {errors}."


def _gaussians_fall_short() -> Verdict:
    return Verdict.of(bool(np.all(_colour_error("gaussian") < 0)), _quote("gaussian"))


def _blocks_overshoot() -> Verdict:
    error = _colour_error("minecraft")
    return Verdict.of(
        bool(np.all((error > 0) & (error < SLIGHT))),
        f"We take slightly to mean under {SLIGHT:.0%}. {_quote('minecraft')}",
    )


def _ten_times_closer() -> Verdict:
    ratios = np.abs(_colour_error("gaussian") / _colour_error("minecraft"))
    return Verdict.of(
        bool(np.all(ratios > 10)),
        f"On the three pairs they are {', '.join(f'{ratio:.1f}' for ratio in ratios)} times closer."
        " That depends on the Gaussians' width, which the paper does not give.",
    )


def _variance_is_kept() -> Verdict:
    kept = coherence.variance_at_change()
    return Verdict.of(
        kept["independent"] < FULL <= kept["correlated"],
        f"At the change point, independent processes keep {kept['independent']:.0%} of the "
        f"variance, and correlated ones {kept['correlated']:.0%}.",
    )


def _blocks_win_most(runs: Evidence) -> Verdict:
    series, paper = runs.scores.targets, published(runs.results)
    ours = sum(runs.mean(BLOCK, one, "smse") < runs.mean(GAUSSIAN, one, "smse") for one in series)
    pairs = [[paper.figure(kernel, one, "smse") for kernel in (BLOCK, GAUSSIAN)] for one in series]
    theirs = sum(block.mean < other.mean for block, other in pairs if block and other)
    return Verdict.of(
        2 * ours > len(series),
        f"Blocks have the lower SMSE on {ours} of {len(series)} series here, and on {theirs} by "
        "the published means. The paper counts 9.",
    )


def _means_beside(runs: Evidence) -> Verdict:
    quotes = []
    for kernel in (BLOCK, GAUSSIAN):
        root = figure(runs.mean(kernel, None, ROOT_SMSE))
        theirs = published(runs.results).figure(kernel, None, "smse")
        printed = f", published {theirs.mean:g}" if theirs else ""
        quotes.append(f"{runs.quote(kernel, None, 'smse')} (of its root {root}{printed})")
    why = "The paper does not define its SMSE, which may be the root of ours."
    return Verdict(INCOMPARABLE, f"{why} Mean SMSE: {', '.join(quotes)}.")


CLAIMS = {
    "gallery": [
        Claim(
            "Blocks reach the largest possible cross-spectrum, and Gaussian components do not",
            "Figures 1 and 2",
            _blocks_are_coherent,
        ),
        Claim("Gaussians understate every colour correlation", "Table 1", _gaussians_fall_short),
        Claim("Minecraft slightly overstates them", "Table 1", _blocks_overshoot),
        Claim("Minecraft's correlations are over ten times closer", "Table 1", _ten_times_closer),
        Claim(
            "A change point loses variance unless its two processes are correlated",
            "Figure 4",
            _variance_is_kept,
        ),
    ],
    "changepoint": [
        Claim(
            "Blocks forecast as well as Gaussians, or better",
            "Section 4.2",
            versus(BLOCK, "matches or beats", [GAUSSIAN], [None], "smse"),
        ),
        Claim("Blocks are the better on most series", "Table 2", _blocks_win_most),
        Claim("The mean errors over the series are as published", "Table 2", _means_beside),
    ],
}
