"""The notes under a table, which say what a reader needs to know about its data, fits and runs."""

from collections import Counter

from ..experiments.engine.dispatch import runs
from ..experiments.scoring import Results, Row, Scores
from . import learned
from .validity import is_invalid

MOST_CAUSES = 5


def about_data(results: Results) -> list[str]:
    """Return the datasets' and the experiment's notes, once each, and any changed settings."""
    notes = [task.note for task, _ in results.runs if task.note]
    notes += results.config.experiment.notes
    if results.changed and results.config.choices.config:
        changed = " ".join(results.changed)
        notes.append(f"These settings differ from the experiment's defaults: {changed}.")
    return list(dict.fromkeys(notes))


def about_fits(results: Results) -> list[str]:
    """Return notes on what the fits learned where the truth is known, and what kernel=auto chose.

    The choices are given for the first seed only, with their details as indented notes.
    """
    scores = Scores(results)
    notes = [
        learned.describe_delays(scores.name(row), found)
        for row, found in learned.delays(results).items()
    ]
    notes += [
        learned.describe_frequency(scores.name(row), found)
        for row, found in learned.frequency_errors(results).items()
    ]
    automatic = [one for one in results.fitted if "candidates" in one.config["kernel"]]
    automatic = [one for one in automatic if one.report]
    first = [one for one in automatic if one.seed == automatic[0].seed]
    for record in first:
        choice, *details = record.report
        notes.append(
            f"{scores.name(Row.of(record))} on {record.task}, seed {record.seed}: {choice}"
        )
        notes += [f"  {line}" for line in details]
    if len(first) < len(automatic):
        notes.append("Each seed makes its own choice. To see that of seed 1, add seed=1.")
    return notes


def about_runs(results: Results) -> list[str]:
    """Return notes on the runs that failed, are invalid, are missing or are out of date.

    Failures are counted by kernel and cause, and only the `MOST_CAUSES` commonest are listed.
    """
    notes = []
    total = len(results.fitted) + results.missing
    if results.failed:
        notes.append(
            f"{len(results.failed)} of {runs(total)} failed, which the numbers above leave out:"
        )
        name = Scores(results).name
        causes = Counter((name(Row.of(record)), record.error) for record in results.failed)
        notes += [
            f"{label}, {runs(count)}: {cause}"
            for (label, cause), count in causes.most_common(MOST_CAUSES)
        ]
        if len(causes) > MOST_CAUSES:
            notes.append("The other causes are in the stored runs.")
    invalid = Counter(record.kernel for record in results.fitted if is_invalid(record))
    notes += [
        f"{kernel} is not a valid covariance in {runs(count)}: its spectrum is not positive "
        "semi-definite, so its intervals cannot be trusted. Check the formula of its terms."
        for kernel, count in invalid.items()
    ]
    if results.missing:
        notes.append(
            f"Missing: {results.missing} of {runs(total)}, of {', '.join(results.lacking)}, not "
            "fitted yet with these settings."
        )
    if results.stale:
        notes.append(
            f"Out of date: {runs(results.stale)} from other numerical code, which mogp run refits."
        )
    return notes
