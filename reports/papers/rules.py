"""The usual rules by which a claim is judged: against a rival, a limit or a published figure."""

from collections.abc import Sequence
from typing import Literal

from .evidence import Contrast, Evidence, Undecided, against, figure
from .published import published
from .verdicts import FAILED, HELD, MARGIN, UNDETERMINED, Rule, Verdict

Relation = Literal["beats", "trails", "matches", "matches or beats"]
Targets = Sequence[str | None]  # None is the mean over the targets


def judged(contrast: Contrast, wanted: Relation, words: str) -> Verdict:
    """Return the verdict on whether one error stands in some relation to another.

    Args:
        contrast: How the two compare.
        wanted: "beats" is that the first is the lower, and "trails" that it is the higher.
            "matches" is that they are alike, and "matches or beats" that the first is at most
            `MARGIN` the higher.
        words: What the two are, with their values.
    """
    side, (low, high) = contrast.side, contrast.interval
    if side:
        lower = wanted in ("beats", "matches or beats")
        outcome = HELD if (lower if side < 0 else wanted == "trails") else FAILED
    else:
        near = {"matches": low > -MARGIN and high < MARGIN, "matches or beats": high < MARGIN}
        outcome = HELD if near.get(wanted) else UNDETERMINED
    noise = ", within the noise" if outcome == UNDETERMINED else ""
    return Verdict(outcome, f"{words} ({contrast}).", words + noise)


def versus(
    kernel: str, wanted: Relation, rivals: Sequence[str], targets: Targets = (), metric: str = "mae"
) -> Rule:
    """Return the rule that a kernel stands in some relation to each rival, on each target.

    Args:
        kernel: The kernel that the claim is about.
        wanted: The relation, as for `judged`.
        rivals: The kernels to compare it with.
        targets: The targets to judge by, if not all of them.
        metric: The error to compare.
    """

    def rule(runs: Evidence) -> Verdict:
        pairs = [(one, rival) for one in targets or runs.scores.targets for rival in rivals]
        contrasts = {pair: runs.contrast(kernel, pair[1], pair[0], metric) for pair in pairs}
        parts = []
        # The strongest rival goes first, so that the verdict's figure is against that one.
        for target, rival in sorted(pairs, key=lambda pair: -contrasts[pair].change):
            ours, theirs = (runs.quote(one, target, metric) for one in (kernel, rival))
            words = f"{runs.where(target, metric)}: {ours} against {theirs}"
            parts.append(judged(contrasts[target, rival], wanted, words))
        return Verdict.of_parts(parts)

    return rule


def across(
    records: str, kernel: str, wanted: Relation, rivals: Sequence[str], metric: str = "mae"
) -> Rule:
    """Return the rule that a kernel stands in some relation to each rival, over all the targets.

    Each target is a record of its own, and `records` says what they are, such as "series".
    """

    def part(runs: Evidence, rival: str) -> Verdict:
        contrast = runs.across(kernel, rival, metric)
        words = (
            f"Over {len(runs.scores.targets)} {records}, the {metric.upper()} of "
            f"{runs.label(kernel)} is {1 + contrast.change:.2f} times that of {runs.label(rival)}"
        )
        return judged(contrast, wanted, words)

    return lambda runs: Verdict.of_parts(part(runs, rival) for rival in rivals)


def times(
    runs: Evidence, kernel: str, wanted: Relation, factor: float, reference: str, target: str
) -> Verdict:
    """Judge whether a kernel's MAE on a target beats or trails a multiple of a reference's."""
    ours, theirs = (runs.values(one, target, "mae") for one in (kernel, reference))
    ratio = runs.mean(kernel, target, "mae") / runs.mean(reference, target, "mae")
    words = (
        f"{runs.where(target, 'mae')}: {runs.label(kernel)} has {ratio:.2f} times the "
        f"{reference}'s, against a limit of {factor:g}"
    )
    return judged(against(ours, factor * theirs), wanted, words)


def reaches(kernels: Sequence[str], slack: float = 0.0) -> Rule:
    """Return the rule that on every target our MAE is below the published one.

    The rule raises `Undecided` if our targets are not the paper's, or the paper lacks a number.

    Args:
        kernels: The kernels that must each reach their own published error.
        slack: The fraction by which our error may exceed the published one.
    """

    def part(runs: Evidence, kernel: str, target: str) -> Verdict:
        theirs = published(runs.results).figure(kernel, target, "mae")
        if theirs is None:
            raise Undecided(f"The paper has no such figure for {kernel}.")
        limit = theirs.mean * (1 + slack)
        words = f"{runs.where(target, 'mae')}: {runs.quote(kernel, target, 'mae')}"
        words += f", published {theirs.mean:g}" + (f", limit {figure(limit)}" if slack else "")
        return judged(against(runs.values(kernel, target, "mae"), limit), "beats", words)

    def rule(runs: Evidence) -> Verdict:
        targets = runs.scores.targets
        if set(targets) != set(published(runs.results).targets):
            raise Undecided("The table does not have the paper's targets.")
        allowed = f"Up to {slack:.0%} more than published is allowed." if slack else ""
        parts = (part(runs, kernel, target) for target in targets for kernel in kernels)
        return Verdict.of_parts(parts, allowed)

    return rule


def on_other_data(difference: str, rule: Rule) -> Rule:
    """Return a rule that reports what `rule` finds, but whose verdict is always `INCOMPARABLE`.

    It is for a claim about the paper's own data, which ours can neither confirm nor refute.
    `difference` is a sentence that says how the data differs.
    """
    return lambda runs: rule(runs).set_aside(difference)
