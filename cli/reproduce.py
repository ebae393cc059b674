"""Every table and figure of the papers, with one command."""

from typing import Annotated

import typer

from ..common import FitError, InputError, logger
from .options import ConfigDirs, argument

PAPERS = "parra, remes, simpson, heaton, outside, drivers, places, logan or beyond. Default: all."
QUICK = "A rough trial in a few minutes, into results/quick."
NO_FIT = "Write from the stored runs, and fit nothing."


def reproduce(
    arguments: Annotated[
        list[str] | None, argument("[PAPER] [engine.KEY=VALUE]...", PAPERS)
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help=QUICK)] = False,
    no_fit: Annotated[bool, typer.Option("--no-fit", help=NO_FIT)] = False,
    config_dirs: ConfigDirs = None,
) -> None:
    """Write every table and figure of the papers into results/.

    Examples:
        mogp reproduce parra --quick
        mogp reproduce parra
    """
    from ..experiments.reproduction import find_tables, gather, output_folder
    from ..reports.notes import about_runs

    engine = [one for one in arguments or [] if "=" in one]
    papers = [one for one in arguments or [] if "=" not in one]
    if len(papers) > 1:
        raise InputError("Name one paper, or none for them all.")
    root, folders = output_folder(quick), config_dirs or []
    tables = find_tables(papers[0] if papers else None, quick, folders)
    effort = gather(tables, quick, not no_fit, engine, folders)
    if not any(table.results for table in tables):
        fix = "run it without --no-fit" if no_fit else "see the warnings above"
        raise InputError(f"{root / 'runs'} has no runs to write from: {fix}.")

    from ..reports.readme import write_all  # imported late, as Matplotlib is slow to load

    readme, undrawn = write_all(tables, root, quick, effort)
    print(readme)
    for table in tables:
        for note in about_runs(table.results) if table.results else ["It has no stored runs."]:
            logger.warning(f"{table.name}: {note}")
    spoilt = [one.name for one in tables if one.problem or (one.results and one.results.failed)]
    if spoilt or undrawn:
        raise FitError(
            f"Incomplete: {', '.join(dict.fromkeys(spoilt + undrawn))}. The rest is written, and "
            "repeating the command tries these again."
        )
