"""What `read_table` notes about a table's file, and the reports of what was left out.

The notes are in the DataFrame's `attrs`, which pandas carries through copies. They are plain JSON
values, because pandas stores `attrs` as JSON when it writes Parquet.
"""

import hashlib
import logging
import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

import pandas as pd

from ..common import logger
from ..common.findings import Finding, Remark
from .names import some

SEPARATOR = "separator"
TYPED = "typed"  # whether the file stored its cells with their types, so that text is text
SCHEMA = "schema"  # a Parquet file's, as Arrow serialises it, and the order of its categories
HEADING = "heading"  # the cells of a header of several rows, by the column's name
UNITS = "units"  # by the column's name
LEFT_OUT = "left out"  # the reason, by the name of the lines, variable or file
SERIES = "series"  # the columns that the file's own layout splits the rows by
PLACES = "places"  # the stations' names, and then their coordinates, each by its own name
ACROSS = "across"  # how to turn a table back whose times ran across its columns
EXACT = "exact"  # the predicted columns that must not be rounded
READ = "read"  # the findings of its reading, with its files' checksums, as they are stored
SAMPLED = "sampled"  # the column that numbers the copies, in a table of joint draws
BRACKETED = re.compile(r".*\S\s*(?:[(（]([^()]{1,16})[)）]|\[([^\[\]]{1,16})\])")

# What this logs is also in the report of `mogp inspect`.
reading_log = logger.getChild("reading")


class Notes(dict[str, Any]):
    """A dict in `attrs` that is never changed. pandas would otherwise copy it at every step."""

    def __deepcopy__(self, memo: object) -> "Notes":
        return self


class Mark(Enum):
    """Stands for a cell that was changed. Its value is the colour that a workbook tints it."""

    FILLED = "D6EAF8"
    REPLACED = "FCE0C0"


@dataclass(frozen=True)
class Input(Finding):
    """That a file was read, with the SHA-256 of its bytes."""

    kind = "input"
    level = logging.DEBUG

    name: str
    sha256: str

    @classmethod
    def of(cls, name: str, data: bytes) -> "Input":
        """Return the record of a file's contents."""
        return cls(name, hashlib.sha256(data).hexdigest())

    def lines(self) -> list[str]:
        """Return one line."""
        return [f"{self.name} has the SHA-256 {self.sha256}."]


class Omission(NamedTuple):
    """A column, some lines or a file that is not used.

    Attributes:
        name: A column's name, or a place such as "lines 75 to 78".
        why: The reason, as a short phrase that suits one thing or several.
    """

    name: str
    why: str


def separator_of(frame: pd.DataFrame) -> str | None:
    """Return the separator of the file that a table was read from, or None if it had no file.

    Such a table's cells stay as they were typed, and new cells are written as text to match.
    """
    return frame.attrs.get(SEPARATOR)


def is_plain_text(frame: pd.DataFrame) -> bool:
    """Return whether a table is from a text file, whose cells have no types but what they show."""
    return separator_of(frame) is not None and not frame.attrs.get(TYPED)


def unit_of(frame: pd.DataFrame, name: str) -> str | None:
    """Return a column's unit, from its file or from a name such as "air (°C)", or else None."""
    bracketed = BRACKETED.fullmatch(name)
    return frame.attrs.get(UNITS, {}).get(name) or (bracketed and (bracketed[1] or bracketed[2]))


def omitted_from(frame: pd.DataFrame) -> list[Omission]:
    """Return the parts of a table's file that are not in the table."""
    return [Omission(*fields) for fields in frame.attrs.get(LEFT_OUT, {}).items()]


def by_reason(omissions: Iterable[Omission]) -> dict[str, list[str]]:
    """Return the names that were left out for each reason."""
    groups: dict[str, list[str]] = {}
    for name, why in omissions:
        groups.setdefault(why, []).append(name)
    return groups


def tell_of(omissions: Iterable[Omission], remark: type[Remark], option: str) -> None:
    """Tell one line for each reason, however many things it applies to."""
    for why, names in by_reason(omissions).items():
        remark(f"Left out {some(names, 6)}: {why}.", option).tell(reading_log)
