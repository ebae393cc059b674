"""Prints experiments' results on standard output, and warnings about them on standard error."""

import logging
import sys
from collections.abc import Sequence

from ..common import FitError, logger
from ..experiments.scoring import Results
from ..reports.notes import about_fits, about_runs
from .streams import emit


def show(
    text: str, experiments: Sequence[Results], form: str, bare: bool = False, fits: bool = True
) -> None:
    """Print a rendered table on standard output.

    Args:
        text: The table, already rendered.
        experiments: The results that it shows.
        form: Its format. "csv" and "json" have no room for notes on the fits and the runs, so
            those go to standard error.
        bare: Whether it was rendered without its notes, which then go there too.
        fits: Whether the notes on the fits are wanted.
    """
    emit(text, form)
    if bare or form in ("csv", "json"):
        for results in experiments:
            for note in about_fits(results) if fits else ():
                logger.info(note)
        warn_about_runs(experiments)


def warn_about_runs(experiments: Sequence[Results]) -> None:
    """Warn of each experiment's runs that failed, are missing or are out of date."""
    for results in experiments:
        for note in about_runs(results):
            logger.warning(f"{results.experiment}: {note}")


def require_success(experiments: Sequence[Results]) -> None:
    """Raise `FitError`, which gives exit status 1, if any run failed.

    The message has the first failure's cause. With --debug, its traceback is printed too.
    """
    failed = [record for results in experiments for record in results.failed]
    if not failed:
        return
    first = failed[0]
    if logger.isEnabledFor(logging.DEBUG) and first.traceback:
        sys.stderr.write(first.traceback)
    advice = "Repeating the command tries them again"
    if first.has_own_kernel and "positive definite" in str(first.error):
        advice = (
            "A kernel of your own needs valid amplitudes, as from products(), and delays and "
            "phases from differences()"
        )
    raise FitError(
        f"{len(failed)} of the runs failed, first {first.kernel} with seed {first.seed}: "
        f"{first.error}\n{advice}; --debug shows the traceback."
    )
