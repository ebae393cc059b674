"""Checks on the output files of the commands in `own_data`, and the messages that they show."""

import logging
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ..common import FitError, InputError, logger


def check_outputs(
    inputs: list[Path | None],
    table: Path | None = None,
    model: Path | None = None,
    figure: Path | None = None,
    report: Path | None = None,
) -> None:
    """Check the output paths before any work, so that a long fit is not lost to a bad name.

    Args:
        inputs: The files, folders and patterns that the command reads. A None is skipped.
        table: Where a table will be written, or "-" for standard output.
        model: Where a model will be saved.
        figure: Where a figure will be drawn.
        report: Where a page will be written.

    Raises:
        InputError: If a path has an unsuitable suffix, cannot be written, or names the same file
            as an input or another output.
    """
    from ..api.wanted import check_figure, check_report
    from ..tables.files.folders import files_of
    from ..tables.files.write import check_destination, check_format

    check_figure(figure)
    check_report(report)
    if table:
        check_format(table)
    if model and (str(model) == "-" or (model.exists() and not model.is_file())):
        raise InputError(f"Cannot save a model as {model}. Give the name of a file.")
    paths = [path for path in (table, model, figure, report) if path and str(path) != "-"]
    if len({path.resolve() for path in paths}) < len(paths):
        other = "--plot" if figure and paths[0].resolve() == figure.resolve() else "--report"
        raise InputError(f"{other} and --output name the same file. Give two names.")
    files = [file for source in inputs if source for file in files_of(source)]
    for path in paths:
        check_destination(path, files)


@contextmanager
def said_once(form: str) -> Iterator[None]:
    """Hold back the messages that the report of `inspect` repeats, if a person sees both."""
    from ..tables.source import reading_log

    reading_log.disabled = form == "table" and sys.stdout.isatty() and sys.stderr.isatty()
    try:
        yield
    finally:
        reading_log.disabled = False


def wrote(*paths: Path | None) -> None:
    """Tell the user which files were written, leaving out None and "-" (standard output)."""
    if written := [str(path) for path in paths if path and str(path) != "-"]:
        logger.info(f"Wrote {' and '.join(written)}.")


def is_grouped(model: object) -> bool:
    """Return whether a model is those of the groups of `--by`."""
    return isinstance(model, Mapping)


def require_groups(failed: Mapping[str, str] | None) -> None:
    """Raise `FitError`, which gives exit status 1, if some groups failed, as was logged."""
    if failed:
        count = "1 group" if len(failed) == 1 else f"{len(failed):,} groups"
        raise FitError(f"{count} failed, and all the others were written.")


@contextmanager
def spinner(grouped: object = False) -> Iterator[None]:
    """Show a spinner during a `with` block, with the step that `kernel=auto` has reached.

    Nothing is shown with --debug or --quiet, if standard error is not a terminal, or for work that
    is `grouped`, which has a progress bar.
    """
    if grouped or not sys.stderr.isatty() or logger.level != logging.INFO:
        yield
        return
    from rich.console import Console
    from rich.text import Text

    steps = logging.getLogger("mogp.auto")
    console = Console(stderr=True, soft_wrap=True)
    with console.status(
        "Working", spinner="line" if console.options.ascii_only else "dots"
    ) as status:

        def divert(record: logging.LogRecord) -> bool:
            status.update(Text(record.getMessage()))
            return record.levelno > logging.DEBUG

        steps.setLevel(logging.DEBUG)
        steps.addFilter(divert)
        try:
            yield
        finally:
            steps.removeFilter(divert)
            steps.setLevel(logging.NOTSET)
