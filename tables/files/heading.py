"""Keep the rows of a file's header with its table, and write them over the table again."""

from collections.abc import Sequence

import pandas as pd

from ..names import distinct
from ..source import HEADING, Notes

ENDS = ("_lower", "_upper", "_raw")


def heading_of(names: Sequence[str], rows: Sequence[Sequence[str]], naming: int) -> Notes:
    """Return the note on a header of several `rows`, of which number `naming` has the last names.

    `names` are the `distinct` names of the columns under them.
    """
    cells = map(list, zip(*rows, strict=True))
    return Notes(columns=dict(zip(names, cells, strict=True)), naming=naming)


def header_rows(frame: pd.DataFrame) -> list[list[str]]:
    """Return the rows to write over a table: its names, and any others that its file had.

    An interval or a raw reading has the group and the unit of its own column.
    """
    names = [one if isinstance(one, str) else str(one) for one in frame.columns]
    about = frame.attrs.get(HEADING)
    if not about:
        return [names]
    known, naming = about["columns"], about["naming"]
    height = len(next(iter(known.values())))
    # A group's name stands over its first column alone.
    groups, latest = {}, [""] * naming
    for own, cells in known.items():
        latest = groups[own] = [new or old for new, old in zip(cells, latest, strict=False)]
    columns = []
    for name, own in zip(names, distinct(names), strict=True):
        base = next((own.removesuffix(end) for end in ENDS if own.endswith(end)), "")
        cells = list(known.get(own) or known.get(base) or [""] * height)
        if own not in known:
            if base in known and naming and cells[naming]:
                cells[:naming] = groups[base]
                name = cells[naming] + own.removeprefix(base)
            cells[naming] = name
        columns.append(cells)
    rows = [list(row) for row in zip(*columns, strict=True)]
    return [row for number, row in enumerate(rows) if any(row) or number == naming]
