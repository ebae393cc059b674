"""Recognise a header whose cells are years or dates, as in a table with one series in each row."""

import re
from collections.abc import Sequence

from .spellings import CLOCK, spellings_of

# R puts an X before a name that starts with a digit, and statistical offices add a code after it.
DRESSED = re.compile(r"(?:X|Y|YR|F|FY ?)?(\d.*?)(?: \[[^\[\]]*\])?")
YEAR = re.compile(r"(1[5-9]|2[01])\d\d(\.\d+|0[1-9]|1[0-2]|(0[1-9]|1[0-2])[0-3]\d)?")
FEWEST = 3


def undressed(cell: str) -> str:
    """Return the time in a column's name, such as 1990 for "X1990" or "1990 [YR1990]"."""
    match = DRESSED.fullmatch(cell.strip())
    return match[1] if match else cell.strip()


def times_across(cells: Sequence[str]) -> list[int]:
    """Return the positions of a row's times, or none unless they are most of its cells.

    They have to be distinct, and years have to be in order: other numbers can look like years.
    """
    texts = {at: undressed(cell) for at, cell in enumerate(cells) if cell.strip()}
    years = {at: float(text) for at, text in texts.items() if YEAR.fullmatch(text)}
    dates = [
        at
        for at, text in texts.items()
        if not text.isdigit() and spellings_of(text).keys() - {CLOCK}
    ]
    order = list(years.values())
    found = max(list(years) * (sorted(order) in (order, order[::-1])), dates, key=len)
    distinct = len({texts[at] for at in found}) == len(found)
    return found if distinct and len(found) >= max(FEWEST, len(texts) * 0.4) else []
