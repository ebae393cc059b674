"""Turn a table whose times run across its columns into one with a row for each time, and back."""

from itertools import accumulate

import numpy as np
import pandas as pd

from ...common import InputError
from ..names import key, unused
from ..source import ACROSS, SAMPLED, UNITS, Notes
from ..times.across import times_across, undressed


def turned(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    """Return a table with a column of the times, and one for each row of the original.

    A row is named by the first of its other cells that tells the rows apart, or by several.

    Raises:
        InputError: If the header does not hold times.
    """
    header = [str(one) for one in frame.columns]
    if not (across := times_across(header)):
        raise InputError(f"--wide needs years or dates in the header of {name}. Leave it out.")
    others = [at for at in range(len(header)) if at not in across]
    labels = frame.iloc[:, others].astype(object).fillna("").to_numpy().astype(str).tolist()
    naming = _naming(labels)
    times = [undressed(header[at]) for at in across]
    time = "year" if all(len(one.partition(".")[0]) == 4 for one in times) else "time"
    names = {time: None}
    for line, cells in zip(frame.index, labels, strict=True):
        own = " ".join(cells[at].strip() for at in naming).strip() or f"row {line}"
        names[unused(own, names) if own in names else own] = None
    cells = np.vstack([np.array(times, dtype=object), frame.iloc[:, across].to_numpy(object)])
    table = pd.DataFrame(
        cells.T, pd.Index([header[at] for at in across]), list(names), dtype=object
    )
    rows = dict(zip(list(names)[1:], labels, strict=True))
    about = {"header": header, "across": across, "time": time, "naming": naming, "rows": rows}
    table.attrs = {**frame.attrs, ACROSS: Notes(about), UNITS: {}}
    for at, position in enumerate(others):
        if key(header[position]) in ("unit", "units"):
            table.attrs[UNITS] = Notes((one, cells[at]) for one, cells in rows.items())
    return table


def turned_back(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table that `turned` made in its first shape, and any other table as it is.

    A column that was added, such as NAME_lower, becomes a row at the end, and a row that was added
    becomes a column. Joint draws are turned one at a time. If rows were dropped, the header no
    longer fits and the table stays as it is.
    """
    about, label = table.attrs.get(ACROSS), table.attrs.get(SAMPLED, {}).get("column")
    if about and list(table.columns[:2]) == [label, about["time"]]:
        copies = {n: turned_back(one.drop(columns=label)) for n, one in table.groupby(label)}
        frame = pd.concat(copies, names=[label]).reset_index(0, allow_duplicates=True)
        frame.attrs = next(iter(copies.values())).attrs
        return frame
    if not about or list(table.columns[:1]) != [about["time"]]:
        return table
    header, across, rows = about["header"], about["across"], about["rows"]
    times, known = list(table.index), {header[at] for at in across}
    if [one for one in times if one in known] != [header[at] for at in across]:
        return table
    if len(times) > len(across):
        first, later = across[0], sorted(set(range(across[0], len(header))) - set(across))
        header = [*header[:first], *times, *(header[at] for at in later)]
        across = range(first, first + len(times))
    others = [at for at in range(len(header)) if at not in across]
    cells = np.full((table.shape[1] - 1, len(header)), "", dtype=object)
    cells[:, across] = table.iloc[:, 1:].to_numpy(object).T
    last = about["naming"][-1:]
    for row, name in zip(cells, map(str, table.columns[1:]), strict=True):
        base = (
            name
            if name in rows
            else max((one for one in rows if name.startswith(one)), key=len, default="")
        )
        labels = list(rows.get(base, [""] * len(others)))
        for at in last:
            labels[at] += name[len(base) :]
        row[others] = labels
    frame = pd.DataFrame(cells, columns=header, dtype=object)
    frame.attrs = {name: value for name, value in table.attrs.items() if name != ACROSS}
    return frame


def _naming(labels: list[list[str]]) -> list[int]:
    """Return which of the rows' labels make their names."""
    columns = list(zip(*labels, strict=True))
    varying = [at for at, cells in enumerate(columns) if len(set(cells)) > 1]
    for chosen in (*([at] for at in range(len(columns))), *accumulate([at] for at in varying)):
        names = {" ".join(cells[at] for at in chosen).strip() for cells in labels}
        if len(names - {""}) == len(labels):
            return chosen
    return varying or list(range(len(columns)))[:1]
