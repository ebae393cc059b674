"""Rules that turn stored runs into a verdict on a paper's claim, with the numbers behind it.

A `Claim` has a rule, which reads an experiment's `Evidence` and returns a `Verdict`. `versus` and
`reaches` build the usual rules, and `on_other_data` and `with_caveat` qualify them. A target is a
named set of held-out values, and a target of None stands for the mean over all of them.
"""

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
    """The judgement of one claim.

    Attributes:
        outcome: `HELD`, `FAILED` or `INCOMPARABLE`.
        why: The reason, in sentences that quote the numbers.
    """

    outcome: str
    why: str

    @classmethod
    def of(cls, held: bool, why: str) -> "Verdict":
        """Return the verdict that a claim held or, if `held` is false, that it failed."""
        return cls(HELD if held else FAILED, why)

    def set_aside(self, reason: str) -> "Verdict":
        """Return an `INCOMPARABLE` verdict that gives `reason`, and still says what was found.

        A verdict that is already `INCOMPARABLE` is returned unchanged.
        """
        if self.outcome == INCOMPARABLE:
            return self
        return Verdict(INCOMPARABLE, f"{reason} Here it would have {self.outcome}. {self.why}")


class Undecided(Exception):
    """Raised by a rule when the runs cannot settle its claim. The message says why."""


class Evidence:
    """An experiment's errors, which a rule looks up by the kernels' names in the configs.

    A method raises `Undecided` if the runs lack what it is asked for.

    Attributes:
        results: The experiment's runs, from which it is constructed.
        scores: Their errors, by row of the table, target and seed.
    """

    def __init__(self, results: Results) -> None:
        self.results, self.scores = results, Scores(results)

    def row(self, kernel: str) -> Row:
        """Return a kernel's row of the table, or raise `Undecided` unless it has exactly one."""
        rows = [row for row in self.scores.rows if row.kernel == kernel]
        if len(rows) != 1:
            raise Undecided(f"The table has {len(rows)} rows of {kernel}, and this needs one.")
        return rows[0]

    def mean(self, kernel: str, target: str | None, metric: str) -> float:
        """Return a kernel's mean error over seeds, or raise `Undecided` if no run has one."""
        mean = self.scores.mean(self.row(kernel), target, metric)
        if mean is None:
            raise Undecided(f"No run of {kernel} has a finite {metric.upper()}.")
        return mean

    def p(self, first: str, second: str, target: str | None, metric: str) -> float:
        """Return the p-value of the Kolmogorov–Smirnov test on two kernels' errors per seed.

        A small value means that their errors differ by more than chance.

        Raises:
            Undecided: If either kernel has errors for fewer than `FEWEST_SEEDS` seeds.
        """
        samples = [self.scores.sample(self.row(one), target, metric) for one in (first, second)]
        if min(map(len, samples)) < FEWEST_SEEDS:
            raise Undecided(f"The test needs at least {FEWEST_SEEDS} seeds of each kernel.")
        return ks_test(*samples)[1]

    def quote(self, kernel: str, target: str | None, metric: str) -> str:
        """Return a kernel's label and mean error for use in a reason, such as "MOSM 0.127"."""
        return f"{self.row(kernel).label} {figure(self.mean(kernel, target, metric))}"

    def where(self, target: str | None, metric: str) -> str:
        """Return the name of an error for use in a reason, such as "MAE on chimet" or "Mean MAE".

        If the experiment has only one target, it is the metric's name alone.
        """
        if len(self.scores.targets) == 1:
            return metric.upper()
        return f"{metric.upper()} on {target}" if target else f"Mean {metric.upper()}"


Rule = Callable[[Evidence], Verdict]


@dataclass(frozen=True)
class Claim:
    """Something that a paper asserts, with the rule by which we test it.

    Attributes:
        text: The claim, in our words.
        place: Where the paper makes it, such as "Table 1".
        rule: Returns the verdict from an experiment's `Evidence`. If the claim needs no runs, the
            rule takes no argument, and is called directly rather than through `judge`.
    """

    text: str
    place: str
    rule: Callable[..., Verdict]

    def judge(self, results: Results | None, quick: bool = False) -> Verdict:
        """Return the verdict of an experiment's runs on this claim.

        It is `INCOMPARABLE` if there are no runs, if any is missing or out of date, if the rule
        raises `Undecided`, or if the runs are a `quick` trial. Failed runs are left out of the
        evidence, and the reason for a verdict that counts says how many there were.
        """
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
    """Return a number as text for a reason, with the decimals for three significant digits."""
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
    """Return the rule that our mean errors are no worse than the published ones.

    The rule raises `Undecided` if our targets are not the paper's, or the paper lacks a number.

    Args:
        kernels: The kernels that must each reach their own published error.
        targets: The targets to judge by, if not all of them.
        metric: The error to compare.
        slack: The fraction by which our error may exceed the published one.
    """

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
    """Return a rule that reports what `rule` finds, but whose verdict is always `INCOMPARABLE`.

    It is for a claim about the paper's own data, which ours can neither confirm nor refute.
    `difference` is a sentence that says how the data differs.
    """

    return lambda runs: rule(runs).set_aside(difference)


def with_caveat(caveat: str, rule: Rule) -> Rule:
    """Return a rule with the same outcome as `rule`, and with `caveat` added to its reason."""

    def qualified(runs: Evidence) -> Verdict:
        found = rule(runs)
        return Verdict(found.outcome, f"{found.why} {caveat}")

    return qualified
