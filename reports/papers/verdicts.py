"""Rules that turn stored runs into a verdict on a paper's claim, with the reason in figures."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from ...experiments.scoring import Results, Row, Scores
from ...experiments.scoring.significance import FEWEST_SEEDS, LEVEL, ks_test
from ..render.formats import decimals, number
from .published import published

HELD, FAILED, INCOMPARABLE = "held", "failed", "cannot be compared"

Relation = Literal["beats", "clearly beats", "matches", "matches or beats"]
Targets = Sequence[str | None]  # None is the mean over the targets


@dataclass(frozen=True)
class Verdict:
    outcome: str
    why: str

    @classmethod
    def of(cls, held: bool, why: str) -> "Verdict":
        return cls(HELD if held else FAILED, why)

    def set_aside(self, reason: str) -> "Verdict":
        """Say what was found, though it does not count."""
        if self.outcome == INCOMPARABLE:
            return self
        return Verdict(INCOMPARABLE, f"{reason} Here it would have {self.outcome}. {self.why}")


class Undecided(Exception):
    """The runs cannot settle a claim. The message says why."""


class Evidence:
    """An experiment's errors, by the names of its kernels."""

    def __init__(self, results: Results) -> None:
        self.results, self.scores = results, Scores(results)

    def row(self, kernel: str) -> Row:
        rows = [row for row in self.scores.rows if row.kernel == kernel]
        if len(rows) != 1:
            raise Undecided(f"The table has {len(rows)} rows of {kernel}, and this needs one.")
        return rows[0]

    def mean(self, kernel: str, target: str | None, metric: str) -> float:
        mean = self.scores.mean(self.row(kernel), target, metric)
        if mean is None:
            raise Undecided(f"No run of {kernel} has a finite {metric.upper()}.")
        return mean

    def p(self, first: str, second: str, target: str | None, metric: str) -> float:
        samples = [self.scores.sample(self.row(one), target, metric) for one in (first, second)]
        if min(map(len, samples)) < FEWEST_SEEDS:
            raise Undecided(f"The test needs at least {FEWEST_SEEDS} seeds of each kernel.")
        return ks_test(*samples)[1]

    def quote(self, kernel: str, target: str | None, metric: str) -> str:
        return f"{self.row(kernel).label} {figure(self.mean(kernel, target, metric))}"

    def where(self, target: str | None, metric: str) -> str:
        if len(self.scores.targets) == 1:
            return metric.upper()
        return f"{metric.upper()} on {target}" if target else f"Mean {metric.upper()}"


Rule = Callable[[Evidence], Verdict]


@dataclass(frozen=True)
class Claim:
    """`rule` reads the runs of an experiment, or takes no argument if the claim needs none."""

    text: str  # in our words
    place: str  # in the paper
    rule: Callable[..., Verdict]

    def judge(self, results: Results | None, quick: bool = False) -> Verdict:
        if results is None:
            return Verdict(INCOMPARABLE, "The experiment has no stored runs.")
        if results.missing or results.stale:
            return Verdict(INCOMPARABLE, "Some of its runs are missing or out of date.")
        try:
            verdict = self.rule(Evidence(results))
        except Undecided as reason:
            return Verdict(INCOMPARABLE, str(reason))
        if quick:
            return verdict.set_aside("A quick trial settles nothing.")
        if results.failed:
            left_out = f"Failed runs, which this leaves out: {len(results.failed)}."
            return Verdict(verdict.outcome, f"{verdict.why} {left_out}")
        return verdict


def figure(value: float) -> str:
    return number(value, decimals([value]))


def versus(
    kernel: str, wanted: Relation, rivals: Sequence[str], targets: Targets = (), metric: str = "mae"
) -> Rule:
    """Return the rule that a kernel stands in some relation to each rival, on each target.

    Args:
        kernel: The kernel that the claim is about.
        wanted: "beats" is a lower mean error. "matches" is that the Kolmogorov–Smirnov
            test cannot tell the two apart. "clearly beats" is the first without the second, and
            "matches or beats" is either.
        rivals: The kernels to compare it with.
        targets: The targets to judge by, if not all of them.
        metric: The error to compare.
    """

    def passes(runs: Evidence, rival: str, target: str | None) -> bool:
        better = runs.mean(kernel, target, metric) < runs.mean(rival, target, metric)
        if wanted == "beats":
            return better
        alike = runs.p(kernel, rival, target, metric) >= LEVEL
        relations = {"matches": alike, "clearly beats": better and not alike}
        return relations.get(wanted, better or alike)

    def rule(runs: Evidence) -> Verdict:
        held, reasons = True, []
        for target in targets or runs.scores.targets:
            quotes = []
            for rival in rivals:
                held &= passes(runs, rival, target)
                quotes.append(runs.quote(rival, target, metric))
                with suppress(Undecided):
                    quotes[-1] += f" (p = {runs.p(kernel, rival, target, metric):.2g})"
            ours = runs.quote(kernel, target, metric)
            reasons.append(f"{runs.where(target, metric)}: {ours} against {', '.join(quotes)}.")
        return Verdict.of(held, " ".join(reasons))

    return rule


def reaches(
    kernels: Sequence[str], targets: Targets = (), metric: str = "mae", slack: float = 0.0
) -> Rule:
    """Our mean error is at most the published one, plus the fraction `slack` of it."""

    def rule(runs: Evidence) -> Verdict:
        paper, held, reasons = published(runs.results), True, []
        if set(runs.scores.targets) != set(paper.targets):
            raise Undecided("The table does not have the paper's targets.")
        for target in targets or runs.scores.targets:
            quotes = []
            for kernel in kernels:
                theirs = paper.figure(kernel, target, metric)
                if theirs is None:
                    raise Undecided(f"The paper has no such figure for {kernel}.")
                held &= runs.mean(kernel, target, metric) <= theirs.mean * (1 + slack)
                quotes.append(f"{runs.quote(kernel, target, metric)} (published {theirs.mean:g})")
            reasons.append(f"{runs.where(target, metric)}: {', '.join(quotes)}.")
        allowed = f"Up to {slack:.0%} more than published is allowed. " if slack else ""
        return Verdict.of(held, allowed + " ".join(reasons))

    return rule


def on_other_data(difference: str, rule: Rule) -> Rule:
    """For a claim about the paper's very data, which ours can neither confirm nor refute."""

    return lambda runs: rule(runs).set_aside(difference)


def with_caveat(caveat: str, rule: Rule) -> Rule:
    def qualified(runs: Evidence) -> Verdict:
        found = rule(runs)
        return Verdict(found.outcome, f"{found.why} {caveat}")

    return qualified
