"""How a table writes its values, for the cases that its cells do not settle."""

import zoneinfo
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ...common import InputError

DECIMALS = ("point", "comma")
ORDERS = ("day-first", "month-first", "year-first")
COUNTS = ("unix", "unix-ms", "excel")
SEPARATOR = "separator"  # the key in a DataFrame's attrs
CENSORED = ("half", "limit", "missing")


@dataclass(frozen=True)
class Conventions:
    """How your table writes missing values, numbers and dates.

    Most tables need none of this, since it is worked out from the cells. Where they are ambiguous,
    as 03/04/2020 is, an `InputError` names the option to give: its `--dates` is `dates` here. Pass
    the result as `conventions` to `fill`, `fit`, `compare` or `Model.predict`. Each attribute is an
    optional argument of the constructor.

    Attributes:
        missing: A code that means "no value", or a list of them, such as -999 or "broken". Empty
            cells and the usual words, such as NA and null, always count as missing. In an input
            column, a numeric code counts only if it lies far from the other values.
        decimal: The decimal mark, "point" or "comma".
        dates: "day-first", "month-first" or "year-first", or a `strptime` format such as "%d%m%Y".
            For numbers that count time, it is "unix" (seconds since 1970), "unix-ms" (milliseconds)
            or "excel" (a spreadsheet's days).
        timezone: The zone of times that have no offset from UTC, such as "Europe/London". Give it
            if the clocks change during the record.
        censored: What to do with a cell that gives only a limit, such as <0.5 or >100. "limit" uses
            the limit, "half" uses half of it after < and all of it after >, and "missing" makes the
            cell a hole. By default such a cell is an error.

    Raises:
        InputError: If a choice is not one of those above, or the time zone is not known.

    Example:
        This logger writes -999 for no reading, and puts the day before the month.

        >>> import pandas as pd
        >>> from mogp.api import Conventions, fill
        >>> days = [f"{day:02}/03/2024" for day in range(1, 13)]
        >>> level = [10, 11, 12, 13, 14, -999, 16, 17, 18, 19, 20, 21]
        >>> table = pd.DataFrame({"day": days, "level": level})
        >>> conventions = Conventions(missing=[-999], dates="day-first")
        >>> filled = fill(table, x="day", conventions=conventions, kernel="lmc", Q=1)
        >>> filled.loc[4:6, ["day", "level"]].round()
                  day  level
        4  05/03/2024   14.0
        5  06/03/2024   15.0
        6  07/03/2024   16.0
    """

    missing: Sequence[str | float] = ()
    decimal: str | None = None
    dates: str | None = None
    timezone: str | None = None
    censored: str | None = None

    def __post_init__(self) -> None:
        codes = [self.missing] if isinstance(self.missing, str | int | float) else self.missing
        object.__setattr__(self, "missing", tuple(str(code).strip() for code in codes))
        _one_of("--decimal", self.decimal, DECIMALS)
        _one_of("--censored", self.censored, CENSORED)
        if "%" not in (self.dates or ""):
            _one_of("--dates", self.dates, (*ORDERS, *COUNTS, "a format such as %d%m%Y"))
        if self.timezone is not None:
            try:
                zoneinfo.ZoneInfo(self.timezone)
            except (KeyError, ValueError, OSError) as error:
                raise InputError(
                    f"--timezone {self.timezone} is not known: give a name such as Europe/London."
                ) from error


def _one_of(option: str, value: str | None, choices: Sequence[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{option} {value} is not valid: choose from {', '.join(choices)}.")


def separator_of(frame: pd.DataFrame) -> str | None:
    """Return the separator of the file that a table was read from, or None if it had no file.

    `read_table` notes it in `attrs`, which pandas carries through copies. Such a table's cells stay
    as they were typed, and new cells are written as text to match.
    """
    return frame.attrs.get(SEPARATOR)
