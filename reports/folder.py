"""The results folder: each table in every form, its tests, its errors per seed and its figures."""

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
    """What went into one folder."""

    sheet: Sheet | None = None
    files: list[Path] = field(default_factory=list)
    pictures: list[Path] = field(default_factory=list)  # each as PNG and as PDF
    problem: str = ""  # why there are no pictures


def write_table(table: Table, root: Path) -> Written:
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
    """A paper's table and figures that need no runs."""
    if paper.gallery is None:
        return Written()
    folder, sheet, texts = root / name, paper.sheet() if paper.sheet else None, {}
    if sheet:
        texts = {"table.md": sheet.markdown(), "table.tex": sheet.latex(), "table.csv": sheet.csv()}
    return _write(folder, sheet, texts, partial(save_all, paper.gallery(), folder / "figures"))


def _write(
    folder: Path, sheet: Sheet | None, texts: dict[str, str], save: Callable[[], list[Path]]
) -> Written:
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
