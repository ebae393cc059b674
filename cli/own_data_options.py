"""The arguments and options of the commands on users' tables."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..common import InputError
from .options import ConfigDirs, argument, option

if TYPE_CHECKING:
    import pandas as pd

    from ..api import Model
    from ..datasets.tables import Conventions


ModelFile = Annotated[Path, argument("MODEL", "A file that mogp fit wrote.")]
Points = Annotated[Path | None, argument("[POINTS]", "A table with the inputs' columns.")]
Output = Annotated[
    Path | None, option("--output -o", "OUT", "A .csv, .tsv or .xlsx. Default: standard output.")
]
ModelOutput = Annotated[Path, option("--output -o", "MODEL", "The file to save the model in.")]
SavedModel = Annotated[
    Path | None, option("--model", "MODEL", "Use what mogp fit learned, and fit nothing.")
]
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
INPUTS = "The inputs: numbers, dates or times."
OUTPUTS = "The outputs. Default: the other numeric columns."
CHANNEL = "In a long table, what names each row's channel."
SIGMA = "Known standard errors: one column, or one for each output."


@dataclass(frozen=True)
class Reading:
    """How to read a table. Each field is an option of every command that reads one.

    A field is None if its option is not given, which leaves the choice to the reader of tables.

    Attributes:
        missing: The codes that mark a cell as having no value. Each may be a list with commas.
        decimal: The decimal mark, "point" or "comma".
        dates: How dates are written: a name such as "day-first", or a format such as "%d%m%Y".
        timezone: The zone of times that have no offset, such as "Europe/London".
        censored: What a cell such as "<0.5" counts as: "half", "limit" or "missing".
        encoding: The text encoding, such as "cp1252".
        separator: What divides the cells: a character, "tab" or "space".
        sheet: Which sheet of an xlsx workbook to read.
        header: The number of the line with the columns' names, or 0 if there is none.
    """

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
        """Read a table, with every cell kept as text.

        Args:
            path: The file, or "-" for standard input.
            *names: Lists of the columns that it should have, which help to find its header, sheet
                and encoding. A None among them is skipped.
        """
        from ..datasets.tables import read_table

        form = {key: getattr(self, key) for key in ("encoding", "separator", "sheet", "header")}
        return read_table(path, **form, expected=[name for group in names for name in group or ()])

    @property
    def conventions(self) -> "Conventions":
        """The options that say how to interpret the cells' text, in the form that the API takes."""
        from ..datasets.tables import Conventions

        # A comma separates codes, unless it looks like a decimal mark, as in -99,9.
        codes = [
            code
            for text in self.missing or ()
            for code in ([text] if re.fullmatch(r"-?\d+,\d\d?", text) else text.split(","))
        ]
        return Conventions(codes, self.decimal, self.dates, self.timezone, self.censored)


@dataclass(frozen=True)
class FitOptions:
    """The table to fit, the roles of its columns, and the settings of the fit.

    Attributes:
        file: The table's path, or "-" for standard input.
        x: The input columns.
        overrides: The KEY=VALUE settings, such as `kernel=mosm`.
        y: The output columns. By default they are the other numeric ones.
        channel: In a long table, with one value in each row, the column that names its channel.
        sigma: The columns of known standard errors: one, or one for each output.
        config_dirs: The user's folders of configs and modules.
    """

    file: Annotated[Path, argument("FILE", "CSV, TSV, xlsx or GSLIB; - is standard input.")]
    x: Annotated[list[str] | None, option("--x", "COLUMNS", INPUTS)] = None
    overrides: Annotated[list[str] | None, argument("[KEY=VALUE]...", SETTINGS)] = None
    y: Annotated[list[str] | None, option("--y", "COLUMNS", OUTPUTS)] = None
    channel: Annotated[str | None, option("--channel", "COLUMN", CHANNEL)] = None
    sigma: Annotated[list[str] | None, option("--sigma", "COLUMNS", SIGMA)] = None
    config_dirs: ConfigDirs = None

    def arguments(self, reading: Reading, *defaults: str) -> dict[str, Any]:
        """Read the table, and return the keywords for `api.fit`, `api.fill` or `api.compare`.

        Args:
            reading: How to read the table.
            *defaults: Overrides that go before the user's, so that the user's win.
        """
        if not self.x:
            raise InputError("Missing option '--x'. Name the input columns, as in --x time.")
        roles = {"x": self.x, "y": self.y, "channel": self.channel, "sigma": self.sigma}
        channel = [self.channel] if self.channel else None
        return roles | {
            "conventions": reading.conventions,
            "table": reading.table(self.file, self.x, self.y, self.sigma, channel),
            "overrides": [*defaults, *(self.overrides or ())],
            "config_dirs": self.config_dirs or (),
        }

    def arguments_for(self, model: "Model", reading: Reading) -> dict[str, Any]:
        """Read the table, and return the keywords for a saved model's `fill`.

        Raises:
            InputError: If there are settings, or columns are given other roles than the model's.
        """
        from ..datasets.tables.names import key, listed, split

        if self.overrides or self.config_dirs:
            raise InputError("--model fits nothing, so it takes no settings: leave them out.")
        roles = {
            "--x": (self.x, [name for axis in model.axes for name in axis.columns]),
            "--y": (self.y, list(dict.fromkeys(one.column for one in model.channels))),
            "--channel": (self.channel, [model.channel_column] if model.channel_column else []),
        }
        for flag, (given, own) in roles.items():
            if given and set(map(key, split(given, own))) != set(map(key, own)):
                has = listed(own) or "none"
                raise InputError(f"{flag} differs from the model's, which has {has}: leave it out.")
        table = reading.table(self.file, self.sigma, *(own for _, own in roles.values()))
        return {"table": table, "sigma": self.sigma, "conventions": reading.conventions}
