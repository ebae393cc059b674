"""Show how a table is understood, without fitting anything."""

import os
from pathlib import Path

import pandas as pd

from ..common.findings import Detail, Remark
from ..reports.inspection import Inspection, inspection_of
from ..tables import Conventions
from ..tables.files.read import Reader
from ..tables.names import Names, as_list, candidates, listed, quoted
from ..tables.observations import Observations, observe
from ..tables.values.earlier import without_earlier_fills
from ..tables.values.stated import Ranges
from ..tables.values.strays import without_strays


def inspect(
    table: pd.DataFrame | str | os.PathLike[str],
    x: Names | None = None,
    y: Names | None = None,
    *,
    channel: Names | None = None,
    sigma: Names | None = None,
    conventions: Conventions | None = None,
    outliers: str = "keep",
    valid: Ranges | None = None,
) -> Inspection:
    """Return how `fill`, `fit` and `compare` would understand a table. Nothing is fitted.

    Look at it before a first fit, to see that the time was read as you meant it, that the holes
    are where you expect them, and that nothing you need was left out.

    Args:
        table: A DataFrame, or the path of a file or a folder. For a file that needs an option such
            as `sheet` or `wide`, pass the result of `read_table`.
        x: The input columns, as for `fit`. The default is the table's one time, or its one pair of
            coordinates.
        y: The output columns. The default is every other column of measurements.
        channel: For a long table, the columns that say which series a row belongs to, as for `fit`.
        sigma: Columns of known measurement errors, as for `fit`.
        conventions: How the table writes missing values, numbers and dates, where the cells do not
            show it. See `Conventions`.
        outliers: With "use", no row is set aside for a stray time.
        valid: The range of a column, by its name, outside which a reading counts as missing.

    Returns:
        An `Inspection`, which prints as tables.

    Raises:
        InputError: If the file or a cell cannot be read, a column is not found, or no input is
            named or evident.

    Examples:
        The time is in two columns, and the logger writes -9999 when it has no reading.

        >>> import pandas as pd
        >>> from mogp.api import inspect
        >>> level = [1.5, 1.7, -9999, -9999, 2.1, 2.0]
        >>> table = pd.DataFrame({"date": "2024-03-01", "hour": range(6), "level": level})
        >>> summary = inspect(table).summary
        >>> summary["inputs"][0]["last"], summary["channels"][0]["missing"]
        ('2024-03-01T05:00:00', 2)
    """
    parsed = observe(table_at(table, x, y, channel, sigma), x, y, channel, sigma, conventions)
    return inspection_of(parsed, outliers, valid or {})


def table_at(table: pd.DataFrame | str | os.PathLike[str], *columns: Names | None) -> pd.DataFrame:
    """Return a table, after reading it if it is a path. It should have the columns named."""
    if not isinstance(table, str | os.PathLike):
        return table
    names = [name for group in columns for name in as_list(group)]
    return Reader(expected=candidates(names)).read(Path(table))


def announced(table: Observations, outliers: str) -> Observations:
    """Return a table without stray times and earlier fills, and log how it was read."""
    table = without_earlier_fills(without_strays(table, outliers))
    # A saved model may be given a table in which no row has its inputs, and so no range.
    if any(len(series.rows) for series in table.series):
        inputs, channels = Inspection(table).lines
        Remark(inputs, "--x").tell()
        Remark(channels, "--y").tell()
        _tell_of_spellings(table)
    return table


def _tell_of_spellings(table: Observations) -> None:
    """Record how the dates and the numbers were read, where another reading is common."""
    for axis in table.axes:
        if axis.order:
            Detail(f"The dates of {quoted(axis.name)} are read as {axis.order}.", "--dates").tell()
        if axis.kind == "date" and not axis.zone:
            text = f"{quoted(axis.name)} has no time zone, so its clock is taken never to change."
            Detail(text, "--timezone").tell()
    if commas := [one.channel.column for one in table.series if one.decimal == "comma"]:
        Detail(f"{listed(dict.fromkeys(commas))}: the decimal mark is a comma.", "--decimal").tell()
