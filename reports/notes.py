"""What a reader has to know about a table's runs."""

from collections import Counter

from ..experiments.engine import runs
from ..experiments.results import Results

MOST_CAUSES = 5


def about_data(results: Results) -> list[str]:
    notes = [task.note for task, _ in results.runs if task.note]
    notes += map(str, results.config["experiment"]["notes"])
    if results.changed and results.config["choices"]["config"]:
        whose = "the experiment's"
        if results.config["experiment"]["paper"]:
            whose += " and perhaps from the paper's"
        notes.append(f"These settings differ from {whose}: {' '.join(results.changed)}.")
    return list(dict.fromkeys(notes))


def about_runs(results: Results) -> list[str]:
    """Runs that failed, are missing, or are out of date."""
    notes = []
    total = len(results.fitted) + results.missing
    if results.failed:
        notes.append(f"{len(results.failed)} of {runs(total)} failed, and are not in the figures:")
        causes = Counter((record.label, record.error) for record in results.failed)
        notes += [
            f"{label}, {runs(count)}: {cause}"
            for (label, cause), count in causes.most_common(MOST_CAUSES)
        ]
        if len(causes) > MOST_CAUSES:
            notes.append("The other causes are in the stored runs.")
    if results.missing:
        notes.append(f"Missing: {results.missing} of {runs(total)}, not fitted yet.")
    if results.stale:
        notes.append(
            f"Out of date: {runs(results.stale)} from other numerical code, which mogp run refits."
        )
    return notes
