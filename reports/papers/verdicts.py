"""A paper's claims, the verdicts on them, and the rules that every verdict obeys.

A `Claim` has a rule, which reads an experiment's `Evidence` and returns a `Verdict`. The usual
rules are in `rules`. `RULES` words all of this for the reader of the results.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

from ...experiments.scoring import Results
from ...experiments.scoring.significance import LEVEL
from .evidence import Evidence, Undecided

HELD, FAILED, UNDETERMINED, INCOMPARABLE = "held", "failed", "undetermined", "cannot be compared"
OUTCOMES = (HELD, FAILED, UNDETERMINED, INCOMPARABLE)
MARGIN = 0.05  # two errors that are surely within this share of each other are alike

RULES = f"""\
Each verdict is computed from the stored runs, and the same rules decide whether a claim holds and
whether it fails.

1. **A difference within the noise settles nothing**, and leaves the claim *undetermined*. A
   difference counts if Wilcoxon's signed-rank test, seed by seed, gives p < {LEVEL}. Where all the
   seeds share their test points, its 95% bootstrap interval over those points has to exclude zero
   too. An error is compared with a limit, such as a published figure, by the same test.
2. **Two kernels are alike** if no difference counts, and its interval lies within ±{MARGIN:.0%}.
3. **Across several records**, such as series or windows, each gives the logarithm of the ratio of
   two errors, and the test and the interval are over the records.
4. **A claim of several parts** holds if all of them do, and fails if one does.
5. **A setting that the paper does not give** is swept where we know that it matters. If the verdict
   is not the same throughout, it is *undetermined*, and the sweep is shown.
6. **A verdict on a stand-in says so**, and is about that stand-in alone. A claim about the paper's
   own figures *cannot be compared* on other data."""


@dataclass(frozen=True)
class Verdict:
    """The judgement of one claim, or of one part of it.

    Attributes:
        outcome: One of `OUTCOMES`.
        why: The reason, in sentences that quote the numbers.
        figure: The one figure that decides it, in a few words.
    """

    outcome: str
    why: str
    figure: str = ""

    @classmethod
    def of(cls, held: bool, why: str, figure: str) -> "Verdict":
        """Return the verdict on something exact or counted, which needs no test."""
        return cls(HELD if held else FAILED, why, figure)

    @classmethod
    def of_parts(cls, parts: Iterable["Verdict"], preface: str = "") -> "Verdict":
        """Return the verdict on a claim of several parts, with the figure of the first weakest."""
        parts = list(parts)
        weakest = min(parts, key=lambda part: (FAILED, UNDETERMINED, HELD).index(part.outcome))
        return replace(weakest, why=" ".join([preface, *(part.why for part in parts)]).strip())

    @classmethod
    def of_sweep(cls, found: Mapping[str, "Verdict"]) -> "Verdict":
        """Return the verdict over some settings, given that with each. The first is our default."""
        first, *others = found.values()
        if not others:
            return first
        reasons = (f"With {name}: {one.outcome}. {one.why}" for name, one in found.items())
        why = " ".join(reasons)
        if all(one.outcome == first.outcome for one in others):
            return replace(first, why=why)
        sweep = (f"With {name}, {one.outcome}: {one.figure}" for name, one in found.items())
        return cls(UNDETERMINED, why, ". ".join(sweep))

    def set_aside(self, reason: str) -> "Verdict":
        """Return an `INCOMPARABLE` verdict that gives `reason`, and still says what was found.

        A verdict that is already `INCOMPARABLE` is returned unchanged.
        """
        if self.outcome == INCOMPARABLE:
            return self
        found = "been undetermined" if self.outcome == UNDETERMINED else self.outcome
        return Verdict(
            INCOMPARABLE, f"{reason} Here it would have {found}. {self.why}", self.figure
        )


Rule = Callable[[Evidence], Verdict]


@dataclass(frozen=True)
class Claim:
    """Something that a paper asserts, with the rule by which we test it.

    Attributes:
        text: The claim, in our words.
        place: Where the paper makes it, such as "Table 1".
        rule: Returns the verdict from an experiment's `Evidence`. If the claim needs no runs, the
            rule takes no argument, and is called directly rather than through `judge`.
        sweep: Further tables on which it is judged too, by name, each with the setting that it
            changes, in words. Their kernels replace those of the claim's own table.
    """

    text: str
    place: str
    rule: Callable[..., Verdict]
    sweep: Mapping[str, str] = field(default_factory=dict)

    def judge(
        self,
        results: Results | None,
        quick: bool = False,
        others: Mapping[str, Results | None] | None = None,
    ) -> Verdict:
        """Return the verdict of an experiment's runs on this claim.

        It is `INCOMPARABLE` if there are no runs, if any is missing or out of date, if the rule
        raises `Undecided`, or if the runs are a `quick` trial. Failed runs are left out of the
        evidence, and the reason for a verdict that counts says how many there were.

        Args:
            results: The runs of the claim's own table.
            quick: Whether they are a quick trial.
            others: The runs of other tables by name, among which are those of `sweep`.
        """
        try:
            own = _complete(results)
            swept = {
                words: _complete((others or {}).get(name)) for name, words in self.sweep.items()
            }
            evidence = Evidence(own)
            found = {"our settings": self.rule(evidence)}
            found |= {words: self.rule(evidence.with_rows_of(one)) for words, one in swept.items()}
        except Undecided as reason:
            return Verdict(INCOMPARABLE, str(reason))
        verdict = Verdict.of_sweep(found)
        if quick:
            return verdict.set_aside("A quick trial settles nothing.")
        if failed := sum(len(one.failed) for one in (own, *swept.values())):
            return replace(
                verdict, why=f"{verdict.why} Failed runs, which this leaves out: {failed}."
            )
        return verdict


def _complete(results: Results | None) -> Results:
    if results is None:
        raise Undecided("One of its tables has no stored runs.")
    if results.missing or results.stale:
        raise Undecided("Some of its runs are missing or out of date.")
    return results
