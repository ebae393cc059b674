"""The claims of Simpson et al. 2021, and the rules that judge them.

The paper compares spectra made of blocks (the Minecraft kernel) with spectra made of Gaussians. The
claims under "gallery" need no runs, and rest on the numbers from `coherence`. The others compare
forecasts by their SMSE: the mean squared error divided by the variance of the test values.
"""

from collections.abc import Callable

import numpy as np

from ....common import Array
from ....experiments.scoring.scores import ROOT_SMSE
from ....experiments.scoring.significance import LEVEL, paired_test
from ..evidence import Evidence, figure
from ..published import published
from ..rules import across
from ..verdicts import INCOMPARABLE, UNDETERMINED, Claim, Verdict
from . import coherence

BLOCK, GAUSSIAN = "changepoint_block", "changepoint_gaussian"
FULL = 0.999  # from here up, a coherence or a share of the variance counts as 1
SLIGHT = 0.03
PRIORS = {"changepoint/unpenalised": "no priors"}


def _blocks_are_coherent() -> Verdict:
    least = coherence.least_coherence()
    words = (
        f"The coherence falls to {least['gaussian']:.3f} with Gaussians, and is at least "
        f"{least['minecraft']:.3f} with blocks"
    )
    return Verdict.of(least["gaussian"] < FULL <= least["minecraft"], f"{words}.", words)


def _errors(correlations: list[float]) -> Array:
    """Return the relative errors [3] of a model's colour correlations against the target's."""
    return np.divide(correlations, coherence.colour_correlations()["target"]) - 1


def _block_errors() -> Array:
    return _errors(coherence.colour_correlations()["minecraft"])


def _quote(errors: Array) -> str:
    return ", ".join(f"{error:+.1%}" for error in errors)


def _at_each_width(rule: Callable[[Array], Verdict]) -> Callable[[], Verdict]:
    """Return a rule that applies `rule` to the Gaussian model's errors at each of its widths."""

    def swept() -> Verdict:
        widths = coherence.gaussian_correlations().items()
        return Verdict.of_sweep({f"a width of {w:.3g}": rule(_errors(one)) for w, one in widths})

    return swept


def _gaussians_fall_short(errors: Array) -> Verdict:
    words = f"errors of {_quote(errors)}"
    return Verdict.of(bool(np.all(errors < 0)), f"They have {words}.", words.capitalize())


def _blocks_overshoot() -> Verdict:
    errors = _block_errors()
    words = f"Errors of {_quote(errors)}"
    held = bool(np.all((errors > 0) & (errors < SLIGHT)))
    return Verdict.of(held, f"We take slightly to mean under {SLIGHT:.0%}. {words}.", words)


def _ten_times_closer(errors: Array) -> Verdict:
    ratios = np.abs(errors / _block_errors())
    words = f"{', '.join(f'{ratio:.1f}' for ratio in ratios)} times closer"
    return Verdict.of(bool(np.all(ratios > 10)), f"On the three pairs they are {words}.", words)


def _blocks_are_closer(errors: Array) -> Verdict:
    blocks, gaussians = np.abs(_block_errors()).mean(), np.abs(errors).mean()
    words = f"{blocks:.1%} against {gaussians:.1%}"
    return Verdict.of(bool(blocks < gaussians), f"The mean errors are {words}.", words)


def _variance_is_kept() -> Verdict:
    kept = coherence.variance_at_change()
    words = (
        f"Independent processes keep {kept['independent']:.0%} of the variance there, and "
        f"correlated ones {kept['correlated']:.0%}"
    )
    return Verdict.of(kept["independent"] < FULL <= kept["correlated"], f"{words}.", words)


def _blocks_win_most(runs: Evidence) -> Verdict:
    signs, paper = np.sign(runs.log_ratios(BLOCK, GAUSSIAN, "smse")), published(runs.results)
    pairs = [
        [paper.figure(kernel, one, "smse") for kernel in (BLOCK, GAUSSIAN)]
        for one in runs.scores.targets
    ]
    theirs = sum(block.mean < other.mean for block, other in pairs if block and other)
    words = f"Blocks have the lower SMSE on {np.sum(signs < 0)} of {len(signs)} series"
    p = paired_test(signs)  # with all sizes tied, this is the sign test
    why = f"{words} (p = {p:.2g}), and on {theirs} by the published means. The paper counts 9."
    if p >= LEVEL:
        return Verdict(UNDETERMINED, why, f"{words}, within the noise")
    return Verdict.of(bool(signs.sum() < 0), why, words)


def _means_beside(runs: Evidence) -> Verdict:
    quotes = []
    for kernel in (BLOCK, GAUSSIAN):
        root = figure(runs.mean(kernel, None, ROOT_SMSE))
        theirs = published(runs.results).figure(kernel, None, "smse")
        printed = f", published {theirs.mean:g}" if theirs else ""
        quotes.append(f"{runs.quote(kernel, None, 'smse')} (of its root {root}{printed})")
    why = "The paper does not define its SMSE, which may be the root of ours."
    return Verdict(INCOMPARABLE, f"{why} Mean SMSE: {', '.join(quotes)}.", why.rstrip("."))


CLAIMS = {
    "gallery": [
        Claim(
            "Blocks reach the largest possible cross-spectrum, and Gaussian components do not",
            "Figures 1 and 2",
            _blocks_are_coherent,
        ),
        Claim(
            "Gaussians understate every colour correlation",
            "Table 1",
            _at_each_width(_gaussians_fall_short),
        ),
        Claim("Minecraft slightly overstates them", "Table 1", _blocks_overshoot),
        Claim(
            "Minecraft's correlations are the closer", "Table 1", _at_each_width(_blocks_are_closer)
        ),
        Claim("They are over ten times closer", "Table 1", _at_each_width(_ten_times_closer)),
        Claim(
            "A change point loses variance unless its two processes are correlated",
            "Figure 4",
            _variance_is_kept,
        ),
    ],
    "changepoint/tethered": [
        Claim(
            "Blocks forecast as well as Gaussians, or better",
            "Section 4.2",
            across("series", BLOCK, "matches or beats", [GAUSSIAN], "smse"),
            PRIORS,
        ),
        Claim("Blocks are the better on most series", "Table 2", _blocks_win_most, PRIORS),
        Claim("The mean errors over the series are as published", "Table 2", _means_beside),
    ],
}
