"""Write the folders of results for `mogp reproduce`: one for each table, and one for each paper."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from ..common import logger
from ..common.files import write_whole
from ..experiments.reproduction import Table
from ..experiments.store import cause_of
from . import pairwise, tables
from .figures.style import save_all
from .papers.catalogue import Paper, draw
from .render.formats import as_csv
from .render.sheet import Sheet


@dataclass
class Written:
    """A record of what was written into one folder, for a paper's page to show and link to.

    Attributes:
        sheet: The folder's main table, if it has one.
        files: The text files.
        pictures: The figures' files, a PNG and a PDF for each.
        problem: Why the figures could not be drawn, or empty if nothing went wrong.
    """

    sheet: Sheet | None = None
    files: list[Path] = field(default_factory=list)
    pictures: list[Path] = field(default_factory=list)
    problem: str = ""


def write_table(table: Table, root: Path) -> Written:
    """Write one table of an experiment, with its tests and figures, into `root / table.name`.

    The errors go in `table.*` and the pairwise tests in `ks.*`, each as Markdown, LaTeX and CSV.
    `seeds.csv` has every run's errors, and `figures/` has the figures. An extra table, which varies
    an experiment's settings, gets only the figures of its errors.

    Nothing is written if the table has no results. A failure to draw is logged and returned in
    `Written.problem`, unless it is an `OSError`, which is raised.
    """
    results, folder = table.results, root / table.name
    if results is None:
        return Written()
    sheet, tests = tables.error_sheet(results), pairwise.ks_sheet(results)
    texts = {
        "table.md": sheet.markdown(),
        "table.tex": sheet.latex(),
        "table.csv": tables.render([results], "csv"),
        "ks.md": tests.markdown(),
        "ks.tex": tests.latex(),
        "ks.csv": pairwise.render([results], "csv"),
        "seeds.csv": as_csv(tables.per_seed(results)),
    }
    pictures = partial(draw, results, folder / "figures", summary=bool(table.extra))
    return _write(folder, sheet, texts, pictures)


def write_standalone(name: str, paper: Paper, root: Path) -> Written:
    """Write the figures and any table of a paper that need no runs, into their folder.

    Nothing is written if the paper has no gallery. Failures are handled as in `write_table`.
    """
    if paper.gallery is None:
        return Written()
    folder = root / (paper.folder or name)
    sheet, texts = paper.sheet() if paper.sheet else None, {}
    if sheet:
        texts = {"table.md": sheet.markdown(), "table.tex": sheet.latex(), "table.csv": sheet.csv()}
    return _write(folder, sheet, texts, partial(save_all, paper.gallery(), folder / "figures"))


def folder_for_plots(root: Path, experiment: str) -> Path:
    """Return where to draw an experiment's figures, so that those of a reproduction are kept."""
    usual = root / experiment / "figures"
    if not (root / experiment / "table.csv").exists():
        return usual
    logger.info(f"The figures that mogp reproduce drew are kept. -o {usual} draws over them.")
    return root / "plots" / experiment


def _write(
    folder: Path, sheet: Sheet | None, texts: dict[str, str], save: Callable[[], list[Path]]
) -> Written:
    """Write the texts by their file names, and then call `save` to draw the figures."""
    logger.info(f"Writing {folder}")
    for name, text in texts.items():
        write_whole(folder / name, text)
    written = Written(sheet, [folder / name for name in texts])
    try:
        written.pictures = save()
    except OSError:
        raise
    except Exception as error:  # hours of fitting should still give their tables
        written.problem = cause_of(error)
        logger.warning(f"The figures of {folder} are left out. {written.problem}")
    return written
