"""The sentences that a comparison leads with: which model to use, and why."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..common import Array
from ..experiments.scoring import Results, Row, Scores
from ..experiments.scoring.scores import as_text
from ..experiments.scoring.significance import FEWEST_SEEDS, LEVEL, paired_test
from ..tables.names import listed
from .render import escape
from .render.formats import counted

DEFAULT = "kernel=auto"
SLIGHT = 0.05  # a gain on the default that is not worth leaving it for, unless a test confirms it


@dataclass(frozen=True)
class Contest:
    """The mean absolute errors of some models, on T targets in each of S trials.

    Attributes:
        errors: Each model's [T, S], by the settings that ask for it. A failed fit has NaN.
        baseline: The simple method's [T].
        targets: The targets' names.
        simple: What the simple method is called.
    """

    errors: Mapping[str, Array]
    baseline: Array
    targets: Sequence[str]
    simple: str = "the baseline"

    @classmethod
    def of_runs(cls, groups: Sequence[Results]) -> "Contest":
        """Return the contest of the runs on one table, or on each of its groups."""
        every = [Scores(results) for results in groups]
        pairs = [(scores, target) for scores in every for target in scores.targets]
        seeds = max(len(scores.seeds) for scores in every)
        errors: dict[str, Array] = {}
        baseline = np.full(len(pairs), np.nan)
        for number, (scores, target) in enumerate(pairs):
            for row in scores.rows:
                values = scores.values(row, target, "mae")
                if not row.is_reference:
                    own = errors.setdefault(_settings(row), np.full((len(pairs), seeds), np.nan))
                    own[number, : len(values)] = values
                elif (mean := scores.mean(row, target, "mae")) is not None:
                    baseline[number] = np.fmin(baseline[number], mean)
        names = [
            f"{scores.results.experiment}: {target}" if len(groups) > 1 else target
            for scores, target in pairs
        ]
        return cls(errors, baseline, names)

    @classmethod
    def of_backtest(cls, records: Sequence[Mapping[str, Any]]) -> "Contest":
        """Return the contest of a backtest's records, over all distances."""
        whole = [one for one in records if one["ahead"] == "all"]
        names = [": ".join(filter(None, (one.get("group"), one["target"]))) for one in whole]
        numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
        errors: dict[str, Array] = {}
        baseline = np.full(len(numbers), np.nan)
        for name, one in zip(names, whole, strict=True):
            own = errors.setdefault(f"kernel={one['kernel']}", np.full((len(numbers), 1), np.nan))
            own[numbers[name]] = one["mae"]
            rules = np.array([one["last_value"], one["last_season"]], dtype=float)
            baseline[numbers[name]] = np.fmin.reduce(rules)
        return cls(errors, baseline, list(numbers), "the better simple rule")

    def advice(self) -> list[str]:
        """Return which model to use, and the reasons. It is empty if no fit succeeded.

        Models are ranked by their error over the simple method's, as a geometric mean over the
        targets. The default is kept unless another is clearly ahead, and one with a failed fit is
        not advised.
        """
        scored = self.baseline > 0
        logs = {
            name: np.log(own[scored].clip(1e-300) / self.baseline[scored, None])
            for name, own in self.errors.items()
            if scored.any() and np.isfinite(own[scored]).all()
        }
        if not logs:
            return []
        best = chosen = min(logs, key=lambda name: logs[name].mean())
        if DEFAULT in logs and not _is_ahead(logs[best], logs[DEFAULT]):
            chosen = DEFAULT
        ratio = np.exp(logs[chosen].mean())
        over = (
            f", on average over {counted(len(logs[chosen]), 'column')}" if scored.sum() > 1 else ""
        )
        size = f"error was {_percent(ratio)} of {self.simple}'s{over}."
        if ratio >= 1:
            return [f"No model did better than {self.simple}. With {chosen}, the {size}"]
        which = f"{chosen}, which is the default" if chosen == DEFAULT else chosen
        lines = [f"Use {which}. Its {size}"]
        if others := sorted(logs.keys() - {chosen}, key=lambda name: logs[name].mean()):
            lines.append(_beside(others[0], logs[others[0]], logs[chosen]))
        behind = self.errors[chosen].mean(axis=1) > self.baseline
        if names := [name for name, worse in zip(self.targets, behind, strict=True) if worse]:
            lines.append(f"For {listed(names, 6)}, {self.simple} did better.")
        return lines


def lead(advice: Sequence[str], form: str) -> str:
    """Return the advice as a paragraph to go before a table. In LaTeX it is a comment."""
    if not advice or form in ("csv", "json"):
        return ""
    if form == "latex":
        return "".join(f"% {escape.latex(line)}\n" for line in advice)
    safe = escape.markdown if form == "md" else escape.printable
    return "".join(f"{safe(line)}\n" for line in advice) + "\n"


def _settings(row: Row) -> str:
    settings = ({"Q": row.Q} if row.uses_Q else {}) | row.settings
    return " ".join([f"kernel={row.kernel}", *(f"{k}={as_text(v)}" for k, v in settings.items())])


def _is_ahead(first: Array, second: Array) -> bool:
    """Return whether the first of two models' log errors [T, S] are clearly the less."""
    gains = (second - first).mean(axis=0)
    if len(gains) < FEWEST_SEEDS:
        return bool(gains.mean() > SLIGHT)
    return bool(gains.mean() > 0 and paired_test(gains) < LEVEL)


def _beside(name: str, own: Array, chosen: Array) -> str:
    change = np.exp(own.mean() - chosen.mean()) - 1
    size = f"{_percent(abs(change))} {'more' if change >= 0 else 'less'} error"
    doubt = "" if _is_ahead(chosen, own) else ", which may be chance"
    return f"The nearest rival, {name}, had {size}{doubt}."


def _percent(share: float) -> str:
    return "under 1%" if share < 0.005 else f"{share:,.0%}"
