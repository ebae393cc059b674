"""The arguments and options of the commands on users' tables."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .options import ConfigDirs, argument, option

if TYPE_CHECKING:
    import pandas as pd

    from ..datasets.tables import Conventions


ModelFile = Annotated[Path, argument("MODEL", "A file that mogp fit wrote.")]
Points = Annotated[Path | None, argument("[POINTS]", "A table with the inputs' columns.")]
Output = Annotated[
    Path | None, option("--output -o", "OUT", "A .csv, .tsv or .xlsx. Default: standard output.")
]
ModelOutput = Annotated[Path, option("--output -o", "MODEL", "The file to save the model in.")]
Plot = Annotated[Path | None, option("--plot", "FIGURE", "Draw it in this .png, .pdf or .svg.")]
Grid = Annotated[int | None, option("--grid", "N", "N even steps along each input.")]
Ahead = Annotated[
    str | None, option("--ahead", "LENGTH", "Go this far past the data's end, such as 12h or 2d.")
]
Pattern = Annotated[str, option("--holdout", "PATTERN", "random (the default), gap or end.")]
Fraction = Annotated[float, option("--fraction", "SHARE", "How much to hide. Default: 0.2.")]
Targets = Annotated[
    list[str] | None, option("--target", "CHANNELS", "Those to hide and score. Default: all.")
]
Tests = Annotated[bool, typer.Option("--ks", help="Print only the pairwise tests.")]

MISSING = "What marks no value, as in --missing=-999."
DATES = "day-first, month-first, year-first, unix, unix-ms, excel, or a format such as %d%m%Y."
ZONE = "Of times with no offset, such as Europe/London."
CENSORED = "What <0.5 counts as: half, limit or missing."
SEPARATOR = "A character, tab or space."
HEADER = "The line of the columns' names, or 0 for none."
SETTINGS = "Settings, such as kernel=mosm Q=3. The default is kernel=auto."
OUTPUTS = "The outputs. Default: the other numeric columns."
CHANNEL = "In a long table, what names each row's channel."
SIGMA = "Known standard errors: one column, or one for each output."


@dataclass(frozen=True)
class Reading:
    """How to read a table. Each field is an option of every command that reads one."""

    missing: Annotated[list[str] | None, option("--missing", "CODES", MISSING)] = None
    decimal: Annotated[str | None, option("--decimal", "MARK", "point or comma.")] = None
    dates: Annotated[str | None, option("--dates", "FORMAT", DATES)] = None
    timezone: Annotated[str | None, option("--timezone", "ZONE", ZONE)] = None
    censored: Annotated[str | None, option("--censored", "RULE", CENSORED)] = None
    encoding: Annotated[str | None, option("--encoding", "NAME", "Such as cp1252.")] = None
    separator: Annotated[str | None, option("--separator", "MARK", SEPARATOR)] = None
    sheet: Annotated[str | None, option("--sheet", "NAME", "Of an xlsx workbook.")] = None
    header: Annotated[int | None, option("--header", "LINE", HEADER)] = None

    def table(self, path: Path, *names: list[str] | None) -> "pd.DataFrame":
        """`names` are columns that it should have."""
        from ..datasets.tables import read_table

        form = {key: getattr(self, key) for key in ("encoding", "separator", "sheet", "header")}
        return read_table(path, **form, expected=[name for group in names for name in group or ()])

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


@dataclass(frozen=True)
class Source:
    """The table to fit, the roles of its columns, and the settings of the fit."""

    file: Annotated[Path, argument("FILE", "CSV, TSV, xlsx or GSLIB; - is standard input.")]
    x: Annotated[list[str], option("--x", "COLUMNS", "The inputs: numbers, dates or times.")]
    overrides: Annotated[list[str] | None, argument("[KEY=VALUE]...", SETTINGS)] = None
    y: Annotated[list[str] | None, option("--y", "COLUMNS", OUTPUTS)] = None
    channel: Annotated[str | None, option("--channel", "COLUMN", CHANNEL)] = None
    sigma: Annotated[list[str] | None, option("--sigma", "COLUMNS", SIGMA)] = None
    config_dirs: ConfigDirs = None

    def arguments(self, reading: Reading, *defaults: str) -> dict[str, Any]:
        """Return the table and the API's other arguments. `defaults` come before the overrides."""
        roles = {"x": self.x, "y": self.y, "channel": self.channel, "sigma": self.sigma}
        channel = [self.channel] if self.channel else None
        return roles | {
            "conventions": reading.conventions,
            "table": reading.table(self.file, self.x, self.y, self.sigma, channel),
            "overrides": [*defaults, *(self.overrides or ())],
            "config_dirs": self.config_dirs or (),
        }
