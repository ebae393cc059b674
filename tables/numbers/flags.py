"""Take the flags off numbers: letters that the user names, and a digit that follows a comma."""

import re
from collections import Counter
from collections.abc import Sequence

import pandas as pd

from ...common.findings import Caution
from ..cells import Cells, glance
from ..conventions import Conventions
from ..names import listed, quoted
from ..source import reading_log

AFTER_COMMA = re.compile(r"[-+]?\d{3,},[1-9A-Z]")
FEWEST = 8  # distinct cells, which show that the digit after the comma hardly changes


def unflagged(texts: list[str], flags: Sequence[str]) -> list[str]:
    """Return the texts without any of the flags that stand before or after a number."""
    if not flags:
        return texts
    flag = rf"(?:\s*(?:{'|'.join(map(re.escape, flags))}))*"
    pattern = re.compile(rf"{flag}\s*(.*\d){flag}", re.IGNORECASE)
    return [match[1] if (match := pattern.fullmatch(text)) else text for text in texts]


def has_comma_flags(cells: Cells) -> bool:
    """Return whether a column holds pairs such as "+0064,1", which is 64 with the flag 1.

    Weather archives write them. A decimal comma would be followed by all sorts of digits, and these
    are of one width and end in very few.
    """
    commas = [text for text in cells.texts if "," in text]
    if not _are_pairs(commas):
        return False
    # Among whole numbers, 12,5 is a half.
    if 10 * sum(text.lstrip("-").isdigit() for text in cells.texts) > len(commas):
        return False
    flags = Counter(text[-1] for text in commas)
    padded = any(re.match(r"[-+]0\d", text) for text in commas)
    few = 10 * sum(count for _, count in flags.most_common(3 if padded else 2)) >= 9 * len(commas)
    alike = len(set(map(len, commas))) == 1 and len(commas) >= (2 if padded else FEWEST)
    return few and alike


def tell_of_comma_flags(frame: pd.DataFrame, positions: Sequence[int]) -> None:
    """Warn of the columns that are read as pairs, since the comma may yet be a decimal one."""
    columns = (frame.iloc[:, at] for at in positions)
    # The glance spares most columns with decimal commas a second reading.
    likely = (one for one in columns if _are_pairs([cell for cell in glance(one) if "," in cell]))
    found = [one for one in likely if has_comma_flags(Cells.of(one))]
    if found:
        cell = next(cell for cell in glance(found[0]) if "," in cell)
        Caution(
            f"Cells such as {quoted(cell)} in {listed((one.name for one in found), 4)} are read as "
            "a whole number and a flag. If the comma is a decimal mark, give --decimal comma.",
            "--decimal",
        ).tell(reading_log)


def bare_texts(cells: Cells, conventions: Conventions) -> list[str]:
    """Return a column's distinct texts [texts] without flags of either kind."""
    texts = unflagged(cells.texts, conventions.flags)
    if conventions.decimal == "comma" or not has_comma_flags(cells):
        return texts
    return [text.partition(",")[0] for text in texts]


def _are_pairs(texts: list[str]) -> bool:
    return bool(texts) and all(map(AFTER_COMMA.fullmatch, texts))
