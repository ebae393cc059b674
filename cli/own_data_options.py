"""The arguments and options of the commands on users' tables."""

import functools
import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    import pandas as pd

    from ..datasets.tables import Conventions


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(*name.split(), metavar=metavar, help=text, show_default=False)


def _argument(metavar: str, text: str) -> Any:
    return typer.Argument(metavar=metavar, help=text, show_default=False)


File = Annotated[Path, _argument("FILE", "CSV, TSV, xlsx or GSLIB; - is standard input.")]
ModelFile = Annotated[Path, _argument("MODEL", "A file that mogp fit wrote.")]
Points = Annotated[Path | None, _argument("[POINTS]", "A table with the inputs' columns.")]
Settings = Annotated[
    list[str] | None,
    _argument("[KEY=VALUE]...", "Settings, such as kernel=mosm Q=3. The default is kernel=auto."),
]
Inputs = Annotated[list[str], _option("--x", "COLUMNS", "The inputs: numbers, dates or times.")]
Outputs = Annotated[
    list[str] | None, _option("--y", "COLUMNS", "The outputs. Default: the other numeric columns.")
]
Channel = Annotated[
    str | None, _option("--channel", "COLUMN", "In a long table, what names each row's channel.")
]
Sigma = Annotated[
    list[str] | None,
    _option("--sigma", "COLUMNS", "Known standard errors: one column, or one for each output."),
]
Output = Annotated[
    Path | None, _option("--output -o", "OUT", "A .csv, .tsv or .xlsx. Default: standard output.")
]
ModelOutput = Annotated[Path, _option("--output -o", "MODEL", "The file to save the model in.")]
Plot = Annotated[Path | None, _option("--plot", "FIGURE", "Draw it in this .png, .pdf or .svg.")]
Grid = Annotated[int | None, _option("--grid", "N", "N even steps along each input.")]
Ahead = Annotated[
    str | None, _option("--ahead", "LENGTH", "Go this far past the data's end, such as 12h or 2d.")
]
Pattern = Annotated[str, _option("--holdout", "PATTERN", "random (the default), gap or end.")]
Fraction = Annotated[float, _option("--fraction", "SHARE", "How much to hide. Default: 0.2.")]
Targets = Annotated[
    list[str] | None, _option("--target", "CHANNELS", "Those to hide and score. Default: all.")
]
Tests = Annotated[bool, typer.Option("--ks", help="Print only the pairwise tests.")]


@dataclass(frozen=True)
class Reading:
    """How to read a table. Each field is an option of every command that reads one."""

    missing: Annotated[
        list[str] | None,
        _option("--missing", "CODES", "What marks no value, as in --missing=-999."),
    ]
    decimal: Annotated[str | None, _option("--decimal", "MARK", "point or comma.")]
    dates: Annotated[
        str | None,
        _option(
            "--dates",
            "FORMAT",
            "day-first, month-first, year-first, unix, unix-ms, excel, or a format such as %d%m%Y.",
        ),
    ]
    timezone: Annotated[
        str | None, _option("--timezone", "ZONE", "Of times with no offset, such as Europe/London.")
    ]
    censored: Annotated[
        str | None, _option("--censored", "RULE", "What <0.5 counts as: half, limit or missing.")
    ]
    encoding: Annotated[str | None, _option("--encoding", "NAME", "Such as cp1252.")]
    separator: Annotated[str | None, _option("--separator", "MARK", "A character, tab or space.")]
    sheet: Annotated[str | None, _option("--sheet", "NAME", "Of an xlsx workbook.")]
    header: Annotated[
        int | None, _option("--header", "LINE", "The line of the columns' names, or 0 for none.")
    ]

    def table(self, path: Path, *names: list[str] | None) -> "pd.DataFrame":
        """`names` are columns that it should have."""
        from ..datasets.tables import read_table

        return read_table(
            path,
            encoding=self.encoding,
            separator=self.separator,
            sheet=self.sheet,
            header=self.header,
            expected=[name for group in names for name in group or ()],
        )

    @property
    def conventions(self) -> "Conventions":
        from ..datasets.tables import Conventions

        # Commas separate codes, except in one such as -99,9.
        codes = [
            code
            for text in self.missing or ()
            for code in ([text] if re.fullmatch(r"-?\d+,\d\d?", text) else text.split(","))
        ]
        return Conventions(codes, self.decimal, self.dates, self.timezone, self.censored)


def reads_table(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of Reading in place of the command's `reading`."""

    @functools.wraps(command)
    def gathered(**arguments: Any) -> None:
        reading = Reading(**{field.name: arguments.pop(field.name) for field in fields(Reading)})
        command(reading, **arguments)

    _, *own = inspect.signature(command).parameters.values()
    kind = inspect.Parameter.KEYWORD_ONLY
    added = [
        inspect.Parameter(f.name, kind, default=None, annotation=f.type) for f in fields(Reading)
    ]
    gathered.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
    return gathered
