"""Take the flags off numbers: letters that the user names, and a digit that follows a comma."""

import re
from collections import Counter
from collections.abc import Sequence

from ..cells import Cells
from ..conventions import Conventions

AFTER_COMMA = re.compile(r"([-+]?\d{3,}),([1-9A-Z])")
FEWEST = 8  # distinct cells, which show that the digit after the comma hardly changes


def unflagged(texts: list[str], flags: Sequence[str]) -> list[str]:
    """Return the texts without any of the flags that stand before or after a number."""
    if not flags:
        return texts
    flag = rf"(?:\s*(?:{'|'.join(map(re.escape, flags))}))*"
    pattern = re.compile(rf"{flag}\s*(.*\d){flag}", re.IGNORECASE)
    return [match[1] if (match := pattern.fullmatch(text)) else text for text in texts]


def has_comma_flags(cells: Cells, separator: str | None) -> bool:
    """Return whether a column holds pairs such as "+0064,1", which is 64 with the flag 1.

    Weather archives write them. A decimal comma would be followed by all sorts of digits, and these
    are of one width and end in very few.
    """
    commas = [text for text in cells.texts if "," in text]
    if not commas or not all(pairs := [AFTER_COMMA.fullmatch(text) for text in commas]):
        return False
    flags = Counter(pair[2] for pair in pairs if pair)
    padded = any(re.match(r"[-+]0\d", text) for text in commas)
    few = 10 * sum(count for _, count in flags.most_common(3 if padded else 2)) >= 9 * len(commas)
    alike = len(set(map(len, commas))) == 1 and len(commas) >= (2 if padded else FEWEST)
    return few and alike and (padded or separator != ";")


def bare_texts(cells: Cells, conventions: Conventions, separator: str | None) -> list[str]:
    """Return a column's distinct texts [texts] without flags of either kind."""
    texts = unflagged(cells.texts, conventions.flags)
    if conventions.decimal == "comma" or not has_comma_flags(cells, separator):
        return texts
    return [text.partition(",")[0] for text in texts]
