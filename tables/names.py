"""Find columns by the names that people type, and quote names safely in messages.

Matching ignores case, spaces, underscores, hyphens and accents. An argument of type `Names` is a
name, several names joined by commas, or a list of either.
"""

import difflib
import re
import shlex
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

from ..common import InputError

Names = str | Sequence[str]


def key(name: object) -> str:
    """Return a name to compare loosely: without case, spacing, hyphens, accents or a first #."""
    letters = unicodedata.normalize("NFKD", str(name)).casefold()
    return re.sub(r"^#|[\s_\-\u0300-\u036f\u200b\ufeff]", "", letters) or letters.strip()


def quoted(text: object) -> str:
    """Return a user's text for a message: quoted, cut to 60 characters, and safe on a terminal."""
    shown = str(text)
    return repr(shown if len(shown) <= 60 else shown[:57] + "...")


def typed(text: object) -> str:
    """Return a user's text as it would be typed in a command, for advice that can be pasted."""
    shown = str(text)
    return shlex.quote(shown) if shown.isprintable() and len(shown) < 100 else quoted(shown)


def listed(names: Iterable[object], most: int = 12) -> str:
    """Return the first `most` names, quoted and joined by commas, with a count of any others."""
    return some([quoted(name) for name in names], most)


def some(texts: Sequence[str], most: int) -> str:
    """Return the first `most` texts joined by commas, with a count of any others."""
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def words(name: object) -> list[str]:
    """Return the words of a name in small letters, without accents or a unit in brackets."""
    text = re.sub(r"(?<=\S)\s*[(\[].*[)\]]\s*$", "", str(name))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    return [key(word) for word in re.findall(r"[^\W_]+|#", unicodedata.normalize("NFC", text))]


def as_list(names: Names | None) -> list[str]:
    """Return one name, several or None as a list of strings, without splitting at commas."""
    if names is None:
        return []
    return [str(name) for name in names] if not isinstance(names, str | int) else [str(names)]


def candidates(names: Names | None) -> list[str]:
    """Return every name that the arguments might mean: each whole, and split at its commas.

    This is for use before the columns are known. Afterwards, `split` can tell which is meant.
    """
    return [part for name in as_list(names) for part in (name, *name.split(",")) if part.strip()]


def find(name: str, columns: Sequence[str], option: str) -> int:
    """Return the position of the column with this name. An exact match wins over a loose one.

    Args:
        name: The name as it was typed.
        columns: The table's column names.
        option: What asked for the column, such as "--x", for the error message.

    Raises:
        InputError: If several columns match, or none does. The message suggests near names.
    """
    found = _matches(name, columns)
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(
            f"{option} {quoted(name)} matches {len(found)} columns: "
            f"{listed(columns[position] for position in found)}. Give them distinct names."
        )
    by_key = {key(column): column for column in columns if column}
    nearest = [by_key[close] for close in difflib.get_close_matches(key(name), by_key, cutoff=0.5)]
    hint = (
        f"Did you mean {' or '.join(map(quoted, nearest))}?"
        if nearest
        else f"The columns are {listed(by_key.values())}."
    )
    raise InputError(f"There is no column {quoted(name)} for {option}. {hint}")


def split(names: Names | None, columns: Sequence[str]) -> list[str]:
    """Return the separate names, split at each comma that is not part of a column's name."""
    result = []
    for argument in as_list(names):
        parts = argument.split(",")
        while parts:
            runs = range(len(parts), 1, -1)
            count = next((n for n in runs if _matches(",".join(parts[:n]), columns)), 1)
            result.append(",".join(parts[:count]))
            parts = parts[count:]
    return [name for name in result if name.strip()]


def find_all(names: Names | None, columns: Sequence[str], option: str) -> list[int]:
    """Return the positions of the named columns, in the order given and without repeats.

    Each is looked up with `find`, which may raise `InputError`.
    """
    return list(dict.fromkeys(find(name, columns, option) for name in split(names, columns)))


def unused(name: str, taken: Iterable[object]) -> str:
    """Return `name` if it is not taken, or else the first free one of name_2, name_3 and so on."""
    used = {str(other) for other in taken}
    choices = (name if number == 1 else f"{name}_{number}" for number in range(1, len(used) + 2))
    return next(choice for choice in choices if choice not in used)


def distinct(names: Iterable[object]) -> list[str]:
    """Return the columns' names as options and messages give them, of which no two are the same.

    Two called Temp become Temp_1 and Temp_2, and a third column with no name is "column 3".
    """
    found = [str(name) for name in names]
    counts = Counter(found)
    seen = Counter[str]()
    for at, name in enumerate(found):
        seen[name] += 1
        if not name.strip():
            found[at] = unused(f"column {at + 1}", found)
        elif counts[name] > 1:
            found[at] = unused(f"{name}_{seen[name]}", found)
    return found


def _matches(name: str, columns: Sequence[str]) -> list[int]:
    exact = [position for position, column in enumerate(columns) if column == name.strip()]
    wanted = key(name)
    return exact or [position for position, column in enumerate(columns) if key(column) == wanted]
