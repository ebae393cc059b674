"""The arguments and options of the commands on users' tables."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..common import InputError
from .mistakes import refuse_second_file
from .options import ConfigDirs, argument, option

if TYPE_CHECKING:
    import pandas as pd

    from ..tables import Conventions


Folder = Annotated[Path, argument("[FOLDER]", "Where to write them. Default: examples.")]
ModelFile = Annotated[Path, argument("MODEL", "A file that mogp fit wrote.")]
Points = Annotated[Path | None, argument("[POINTS]", "A table with the inputs' columns.")]
Output = Annotated[
    Path | None,
    option(
        "--output -o",
        "OUT",
        "A .csv, .tsv, .xlsx or .parquet, or a grid's .nc. Default: standard output.",
    ),
]
ListOutput = Annotated[
    Path | None, option("--output -o", "OUT", "Write the list to a .csv or .xlsx, for --drop.")
]
ModelOutput = Annotated[Path, option("--output -o", "MODEL", "The file to save the model in.")]
SavedModel = Annotated[
    Path | None, option("--model", "MODEL", "Use what mogp fit learned, and fit nothing.")
]
Plot = Annotated[Path | None, option("--plot", "FIGURE", "Draw it in this .png, .pdf or .svg.")]
Report = Annotated[
    Path | None, option("--report", "OUT.html", "Write a page to hand on, with plots and reasons.")
]
Grid = Annotated[
    int | None, option("--grid", "N", "N even steps along each input, or a map of N by N places.")
]
Ahead = Annotated[
    str | None, option("--ahead", "LENGTH", "Go this far past the data's end, such as 12h or 2d.")
]
Pattern = Annotated[str, option("--holdout", "PATTERN", "random (the default), gap, end or place.")]
Fraction = Annotated[float, option("--fraction", "SHARE", "How much to hide. Default: 0.2.")]
Targets = Annotated[
    list[str] | None, option("--target", "CHANNELS", "Those to hide and score. Default: all.")
]
Tests = Annotated[bool, typer.Option("--ks", help="Print only the pairwise tests.")]

MISSING = "What marks no value, as in --missing=-1. Usual codes such as -9999 are found."
MISSING_IN = "The same for one column, as in --missing-in dew=999."
KEEP = "Real values that look like codes, as in --keep=-200."
FLAGS = "Letters beside numbers that are to be passed over, as in --flags=E for 1.56E."
READ_AS = "The value of a word among the numbers, as in --read-as T=0."
WIDE = "Years or dates run across the columns."
DATES = "day-first, month-first, year-first, unix, unix-ms, excel, number, or such as %d%m%Y."
ZONE = "Of times with no offset, such as Europe/London."
CENSORED = "For cells such as <0.5: below (estimate within the limit), half, limit or missing."
SEPARATOR = "A character, tab or space."
SHEET = "Of a workbook, or a zip's file."
HEADER = "The line of the columns' names, or 0 for none."
SETTINGS = "Settings, such as kernel=mosm Q=3. The default is kernel=auto."
INPUTS = "The time, or other inputs. Default: the one time, or pair of coordinates."
OUTPUTS = "The measurements to use, as in --y temp,flow. Default: all."
TABLE = "A table's file, a folder or a quoted pattern of files, or - for standard input."
CHANNEL = "In a long table, what names each row's channel, as in site,variable. - is none."
SIGMA = "Known standard errors: one column, or one for each output."
DRIVERS = "Columns that are known where the outputs are not, such as rain or a holiday."
DRIVERS_FILE = "A table of drivers, which may be on another step, and start or end elsewhere."
PLACES = "A table of the stations: each one's name, its coordinates and perhaps its height."
BY = "A separate model for each group of rows, as in --by store."

DriversFile = Annotated[Path | None, option("--drivers-file", "FILE", DRIVERS_FILE)]
NewPlaces = Annotated[
    Path | None,
    option("--places", "FILE", "A table of new places, for a model that knows its own."),
]
Times = Annotated[list[str] | None, option("--at", "TIMES", "The times to predict or to map.")]
Mask = Annotated[
    str | None,
    option("--mask", "NAME", "In a grid, the variable that marks what to fill. - is none."),
]
Windows = Annotated[int | None, option("--windows", "N", "Forecasts in the backtest. Default: 20.")]
Backtest = Annotated[
    str | None, option("--ahead", "LENGTH", "Backtest forecasts of this length, such as 1d.")
]
Horizon = Annotated[
    str, option("--ahead", "LENGTH", "How far to forecast, such as 12h, 2d or 6mo.")
]
File = Annotated[Path, argument("FILE", TABLE)]
Inputs = Annotated[list[str] | None, option("--x", "COLUMNS", INPUTS)]
Outputs = Annotated[list[str] | None, option("--y", "COLUMNS", OUTPUTS)]
Levels = Annotated[list[str] | None, option("--channel", "COLUMNS", CHANNEL)]
Errors = Annotated[list[str] | None, option("--sigma", "COLUMNS", SIGMA)]


@dataclass(frozen=True)
class Reading:
    """How to read a table. Each field is an option of every command that reads one.

    A field is None if its option is not given, which leaves the choice to the reader of tables.

    Attributes:
        missing: The codes that mark a cell as having no value. Each may be a list with commas.
        decimal: The decimal mark, "point" or "comma".
        dates: How dates are written: a name such as "day-first", or a format such as "%d%m%Y".
        timezone: The zone of times that have no offset, such as "Europe/London".
        censored: What a cell such as "<0.5" counts as: "below", "half", "limit" or "missing".
        encoding: The text encoding, such as "cp1252".
        separator: What divides the cells: a character, "tab" or "space".
        sheet: Which sheet of a workbook to read, or which file of a zip archive.
        header: The number of the line with the columns' names, or 0 if there is none.
        missing_in: The codes of single columns, each as NAME=CODES.
        keep: The numbers that are never codes. Each may be a list with commas.
        wide: Whether the times run across the columns.
        flags: The letters to pass over beside a number. Each may be a list with commas.
        read_as: The values of words, each as WORD=NUMBER.
    """

    missing: Annotated[list[str] | None, option("--missing", "CODES", MISSING)] = None
    decimal: Annotated[str | None, option("--decimal", "MARK", "point or comma.")] = None
    dates: Annotated[str | None, option("--dates", "FORMAT", DATES)] = None
    timezone: Annotated[str | None, option("--timezone", "ZONE", ZONE)] = None
    censored: Annotated[str | None, option("--censored", "RULE", CENSORED)] = None
    encoding: Annotated[str | None, option("--encoding", "NAME", "Such as cp1252.")] = None
    separator: Annotated[str | None, option("--separator", "MARK", SEPARATOR)] = None
    sheet: Annotated[str | None, option("--sheet", "NAME", SHEET)] = None
    header: Annotated[int | None, option("--header", "LINE", HEADER)] = None
    missing_in: Annotated[list[str] | None, option("--missing-in", "NAME=CODES", MISSING_IN)] = None
    keep: Annotated[list[str] | None, option("--keep", "CODES", KEEP)] = None
    wide: Annotated[bool, typer.Option("--wide", help=WIDE)] = False
    flags: Annotated[list[str] | None, option("--flags", "LETTERS", FLAGS)] = None
    read_as: Annotated[list[str] | None, option("--read-as", "WORD=NUMBER", READ_AS)] = None

    def table(self, path: Path, *names: list[str] | None) -> "pd.DataFrame":
        """Read a table, with every cell kept as text.

        Args:
            path: The file, or "-" for standard input.
            *names: Lists of the columns that it should have, which help to find its header, sheet
                and encoding. A None among them is skipped.
        """
        from ..tables.files.read import Reader
        from ..tables.names import candidates

        expected = candidates([name for group in names for name in group or ()])
        form = self.encoding, self.separator, self.sheet, self.header
        return Reader(*form, expected, self.wide).read(path)

    def beside(self, path: Path | None) -> "pd.DataFrame | None":
        """Read a second table, if there is one. Its layout is found from the file itself."""
        from ..tables.files.read import Reader

        return None if path is None else Reader().read(path)

    @property
    def conventions(self) -> "Conventions":
        """The options that say how to interpret the cells' text, in the form that the API takes."""
        from ..tables import Conventions
        from ..tables.numbers.text import code_value

        own: dict[str, list[str]] = {}
        for text in self.missing_in or ():
            name, _, codes = text.rpartition("=")
            if not name.strip() or not codes.strip():
                raise InputError(
                    f"--missing-in {text} is not valid: give NAME=CODES, as in dew=999."
                )
            own.setdefault(name, []).extend(_codes([codes]))
        rules = self.decimal, self.dates, self.timezone, self.censored
        # Keeping one value too many does no harm, so -200,99 is kept as one number and as two.
        keep = [code for text in self.keep or () for code in {*_codes([text]), *text.split(",")}]
        missing = _codes(self.missing) + _phrases(self.missing)
        pairs = (text.rpartition("=") for text in self.read_as or ())
        words = {word: code_value(value.strip()) for word, _, value in pairs}
        return Conventions(missing, *rules, own, keep, _codes(self.flags), words)

    def arguments(
        self, file: File, x: Inputs, y: Outputs, channel: Levels, sigma: Errors
    ) -> dict[str, Any]:
        """Read a table, and return it with its columns' roles, as keywords for `api.inspect`."""
        roles = {
            "x": x,
            "y": y,
            "channel": channel or None,
            "sigma": sigma,
            "conventions": self.conventions,
        }
        return roles | {"table": self.table(file, x, y, sigma, channel)}


def _codes(texts: list[str] | None) -> list[str]:
    """Split at each comma, unless it looks like a decimal mark, as in -99,9."""
    return [
        code
        for text in texts or ()
        for code in ([text] if re.fullmatch(r"-?\d+,\d\d?", text) else text.split(","))
    ]


def _phrases(texts: list[str] | None) -> list[str]:
    """Return the texts that may each be one cell, though they have a comma: "no data, sorry"."""
    return [text for text in texts or () if "," in text and re.search(r"[^-+.,\d\seE]", text)]


@dataclass(frozen=True)
class FitOptions:
    """The table to fit, the roles of its columns, and the settings of the fit.

    Attributes:
        file: The table's path, or "-" for standard input.
        x: The input columns. By default they are the evident ones.
        overrides: The KEY=VALUE settings, such as `kernel=mosm`.
        y: The output columns. By default they are the other measurements.
        channel: In a long table, with one value in each row, the columns that name its channel.
        sigma: The columns of known standard errors: one, or one for each output.
        drivers: The columns that are known where the outputs are not.
        drivers_file: A second table of those.
        places: A table of the stations' places.
        by: The columns that split the rows into groups, each with a model of its own.
        config_dirs: The user's folders of configs and modules.
    """

    file: File
    x: Inputs = None
    overrides: Annotated[list[str] | None, argument("[KEY=VALUE]...", SETTINGS)] = None
    y: Outputs = None
    channel: Levels = None
    sigma: Errors = None
    drivers: Annotated[list[str] | None, option("--drivers", "COLUMNS", DRIVERS)] = None
    drivers_file: DriversFile = None
    places: Annotated[Path | None, option("--places", "FILE", PLACES)] = None
    by: Annotated[list[str] | None, option("--by", "COLUMNS", BY)] = None
    config_dirs: ConfigDirs = None

    def __post_init__(self) -> None:
        refuse_second_file(self.file, self.overrides or ())

    @property
    def files(self) -> list[Path | None]:
        """The tables that are read, which no output may replace."""
        return [self.file, self.drivers_file, self.places]

    def arguments(self, reading: Reading, *defaults: str) -> dict[str, Any]:
        """Read the table, and return the keywords for `api.fit`, `api.fill` or `api.compare`.

        Args:
            reading: How to read the table.
            *defaults: Overrides that go before the user's, so that the user's win.
        """
        table = reading.arguments(self.file, self.x, self.y, self.channel, self.sigma)
        return table | self.others(reading, *defaults)

    @property
    def roles(self) -> dict[str, Any]:
        """The keywords that give the columns their roles."""
        return {"x": self.x, "y": self.y, "channel": self.channel, "sigma": self.sigma}

    def others(self, reading: Reading, *defaults: str) -> dict[str, Any]:
        """Return the keywords of `arguments` that are not about the table itself."""
        defaults += ("engine=local",) * bool(self.by)
        return {
            "drivers": self.drivers or None,
            "drivers_file": reading.beside(self.drivers_file),
            "places": reading.beside(self.places),
            "by": self.by or None,
            "overrides": [*defaults, *(self.overrides or ())],
            "config_dirs": self.config_dirs or (),
        }

    def arguments_for(self, model: Any, reading: Reading) -> dict[str, Any]:
        """Read the table, and return the keywords for a saved model's `fill` or `forecast`.

        Raises:
            InputError: If there are settings, or columns are given other roles than the model's.
        """
        from ..tables.names import key, listed, split

        seeds = [re.fullmatch("seed=([0-9]+)", one) for one in self.overrides or ()]
        if not all(seeds) or self.config_dirs:
            raise InputError(
                "--model fits nothing, so it takes no settings but seed=N: leave them out."
            )
        if self.places:
            raise InputError("--model knows its places, so leave --places out, or give it to fit.")
        by: list[str] = []
        if isinstance(model, Mapping):
            model, by = next(iter(model.values())), list(model.by)
        roles = {
            "--by": (self.by, by),
            "--drivers": (self.drivers, model.drivers),
            "--x": (self.x, [name for axis in model.axes for name in axis.columns]),
            "--y": (self.y, list(dict.fromkeys(one.column for one in model.channels))),
            "--channel": (self.channel, split(model.channel_column, [])),
        }
        for flag, (given, own) in roles.items():
            if given and set(map(key, split(given, own))) != set(map(key, own)):
                has = listed(own) or "none"
                raise InputError(f"{flag} differs from the model's, which has {has}: leave it out.")
        columns = (pair for flag, pair in roles.items() if flag != "--drivers")
        table = reading.table(self.file, self.sigma, *(own for _, own in columns))
        *_, seed = 0, *(int(one[1]) for one in seeds if one)
        return {
            "table": table,
            "sigma": self.sigma,
            "drivers_file": reading.beside(self.drivers_file),
            "conventions": reading.conventions,
            "seed": seed,
        }
