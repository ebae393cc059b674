"""How a table writes its values, where the cells themselves do not say."""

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
    """Each is found from the cells if it is left out, and asked for if they are ambiguous."""

    missing: Sequence[str | float] = ()  # codes that mean "no value", such as -999
    decimal: str | None = None  # one of DECIMALS
    dates: str | None = None  # one of ORDERS or COUNTS, or a strptime format
    timezone: str | None = None  # of times that have no offset, such as Europe/London
    censored: str | None = None  # one of CENSORED: what <0.5 counts as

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
