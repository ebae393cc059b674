"""Find the columns that the user named in a table, and parse them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ....common import Array, InputError, logger
from .. import limits
from ..axes import Axis, read_axes
from ..cells import Cells, point_at
from ..conventions import Conventions
from ..names import Names, find, find_all, key, listed, quoted, split
from ..numbers import numeric_share, read_numbers
from .series import Channel, Observations, Series


def observe(
    frame: pd.DataFrame,
    x: Names,
    y: Names | None = None,
    channel: str | None = None,
    sigma: Names | None = None,
    conventions: Conventions | None = None,
) -> Observations:
    """Find and parse a table's inputs and outputs.

    A row that lacks an input or a level, an input that never changes, and a channel with no values
    are each left out with a warning.

    Args:
        frame: The table, whose cells may be text or typed.
        x: The input columns, which may include the index.
        y: The output columns. The default is every other named column in which at least half of the
            non-missing cells are numbers, except the NAME_lower and NAME_upper of another.
        channel: The channel column of a long table.
        sigma: Columns of known errors, as standard deviations: one for all outputs, or one for each
            with "-" for none.
        conventions: How values are written, where the cells do not show it.

    Raises:
        InputError: If a column is not found or has two roles, a cell cannot be read, an output that
            `y` names is empty, there is nothing to learn from, or a limit on size is passed.
    """
    conventions, table = conventions or Conventions(), frame
    frame = with_index(table, split(x, []))
    names = [str(name) for name in frame.columns]
    inputs, outputs = find_all(x, names, "--x"), find_all(y, names, "--y")
    labels = [] if channel is None else [find(channel, names, "--channel")]
    errors = error_columns(sigma, names)
    taken = inputs + labels + outputs + list({p for p in errors if p is not None})
    for position in taken:
        if taken.count(position) > 1:
            raise InputError(
                f"{quoted(names[position])} has two roles. "
                "Name it in only one of --x, --y, --channel and --sigma."
            )
    axes, values = _inputs(frame, inputs, conventions)
    chosen = bool(outputs)
    outputs = outputs or _default_outputs(frame, taken, conventions)
    sigmas = known_errors(frame, errors, len(outputs), conventions)
    groups = rows_of_levels(frame, labels, ~np.isnan(values).any(axis=1))
    fewer = "Choose fewer with --y, or keep fewer in the --channel column."
    limits.refuse_above(limits.CHANNELS, len(outputs) * len(groups), "channels", fewer)
    series = []
    for position, known in zip(outputs, sigmas, strict=True):
        column, decimal = read_numbers(frame, position, conventions)
        if chosen and np.isnan(column).all():
            raise InputError(
                f"The column {quoted(names[position])} has no values to learn from. "
                "Leave it out of --y."
            )
        for level, rows in groups.items():
            name = names[position]
            label = name if level is None else level if len(outputs) == 1 else f"{name} {level}"
            if np.isnan(column[rows]).all():
                logger.warning(f"Skipped {quoted(label)}, which has no values.")
                continue
            errors_here = None if known is None else known[rows]
            about = Channel(label, name, level)
            series.append(Series(about, position, rows, column, errors_here, decimal))
    check_size(series)
    return Observations(table, axes, values, tuple(series), names[labels[0]] if labels else None)


def with_index(frame: pd.DataFrame, wanted: Sequence[str]) -> pd.DataFrame:
    """Return a copy of the table, with a column for each level of its index that is `wanted`.

    An index with no name is called "index". A column of the same name wins over the index.

    Raises:
        InputError: If the table is not a DataFrame.
    """
    if not isinstance(frame, pd.DataFrame):
        raise InputError("The table has to be a DataFrame. read_table makes one from a file.")
    lacking = set(map(key, wanted)) - set(map(key, frame.columns))
    levels = {
        str(name or "index"): frame.index.get_level_values(level)
        for level, name in enumerate(frame.index.names)
        if key(name or "index") in lacking
    }
    return frame.assign(**levels)


def levels_of(column: pd.Series) -> Array:
    """Return the text of each cell [rows] in a channel column, with "" for a blank one.

    Words such as NA do not count as missing here, since Na may be sodium.
    """
    cells = Cells.of(column)
    return np.array(cells.texts, dtype=object)[cells.codes]


def usable_rows(frame: pd.DataFrame, usable: Array) -> Array:
    """Warn of any rows that the mask `usable` [rows] leaves out, and return the mask unchanged."""
    if not usable.all():
        word = "line" if frame.index.name == "line" else "row"
        logger.warning(
            f"Rows that lack an input or a channel are left as they are: {np.sum(~usable):,}, "
            f"starting at {word} {frame.index[np.argmin(usable)]}."
        )
    return usable


def _inputs(
    frame: pd.DataFrame, positions: list[int], conventions: Conventions
) -> tuple[tuple[Axis, ...], Array]:
    """Return the inputs that vary, and their values [rows, D]."""
    if not positions:
        raise InputError("There is no input. Name a numeric or date-time column with --x.")
    limits.refuse_above(limits.INPUTS, len(positions), "inputs", "Name fewer with --x.")
    for position in positions:
        if np.isnan(numeric_share(frame.iloc[:, position], conventions)):
            name = quoted(frame.columns[position])
            raise InputError(f"The input {name} is empty. Name another column with --x.")
    inputs = read_axes(frame, positions, conventions)
    varying = [(axis, v) for axis, v in inputs if len(np.unique(v[~np.isnan(v)])) > 1]
    constant = listed(axis.name for axis, _ in inputs if axis not in dict(varying))
    if not varying:
        raise InputError(f"The input {constant} never changes. Name one that does with --x.")
    if constant:
        logger.warning(f"Ignored the input {constant}, which never changes.")
    return tuple(axis for axis, _ in varying), np.column_stack([v for _, v in varying])


def _default_outputs(frame: pd.DataFrame, taken: list[int], conventions: Conventions) -> list[int]:
    names = [str(name) for name in frame.columns]
    intervals = {f"{name}_{end}" for name in names for end in ("lower", "upper")}
    outputs = []
    for position, name in enumerate(names):
        # A column with no name is a row number, as pandas and R write one.
        if position in taken or name in intervals or not name or name.startswith("Unnamed: "):
            continue
        share = numeric_share(frame.iloc[:, position], conventions)
        if share >= 0.5:
            outputs.append(find(name, names, "The output"))
        elif np.isnan(share):
            logger.warning(f"Skipped {quoted(name)}, which has no values.")
        elif share > 0:
            logger.warning(f"Skipped {quoted(name)}, which is mostly text. --y would include it.")
    if not outputs:
        raise InputError("No other column holds numbers. Name the outputs with --y to see why.")
    logger.info(f"Outputs: {listed(names[position] for position in outputs)}.")
    return outputs


def rows_of_levels(
    frame: pd.DataFrame, labels: list[int], usable: Array
) -> dict[str | None, Array]:
    """Return the usable rows of each level, or all of them under None for a wide table.

    `labels` holds the position of the channel column, if there is one.
    """
    if not labels:
        return {None: np.flatnonzero(usable_rows(frame, usable))}
    codes, levels = pd.factorize(levels_of(frame.iloc[:, labels[0]]))
    usable = usable_rows(frame, usable & (levels != "")[codes])
    numbers = {levels[code]: code for code in np.unique(codes[usable])}
    distinct = sorted(numbers)
    limits.refuse_above(limits.CHANNELS, len(distinct), "channels", "Check the --channel column.")
    folded = [level.casefold() for level in distinct]
    if alike := [level for level in distinct if folded.count(level.casefold()) > 1]:
        logger.warning(f"{listed(alike)} differ only in case, and count as separate channels.")
    return {level: np.flatnonzero(usable & (codes == numbers[level])) for level in distinct}


def error_columns(sigma: Names | None, names: list[str]) -> list[int | None]:
    """Return the position of each column that `--sigma` names, with None for a "-"."""
    return [None if one == "-" else find(one, names, "--sigma") for one in split(sigma, names)]


def known_errors(
    frame: pd.DataFrame, columns: list[int | None], outputs: int, conventions: Conventions
) -> list[Array | None]:
    """Return each output's known errors [rows] or None, from the `error_columns`."""
    if len(columns) not in (0, 1, outputs):
        raise InputError(
            f"--sigma names {len(columns)} columns for {outputs} outputs. "
            "Give one for all, or one for each in the order of --y, with - for none."
        )
    found = [None if at is None else _sigma(frame, at, conventions) for at in columns or [None]]
    return found * (outputs // len(found))


def _sigma(frame: pd.DataFrame, position: int, conventions: Conventions) -> Array:
    values = read_numbers(frame, position, conventions)[0]
    if (values < 0).any():
        raise InputError(
            f"{point_at(frame.iloc[:, position], values < 0)} is negative. "
            "--sigma takes standard deviations: correct it, or name it with --missing."
        )
    return np.nan_to_num(values)


def check_size(series: list[Series]) -> None:
    """Raise `InputError` if there are no series, or they have too many values or holes."""
    if not series:
        raise InputError("No row has both its inputs and an output. Check --x and --y.")
    observed = sum(int(s.observed.sum()) for s in series)
    fewer = "Keep fewer rows, or choose fewer columns with --y."
    limits.refuse_above(limits.OBSERVATIONS, observed, "observations", fewer)
    holes = sum(len(s.rows) for s in series) - observed
    limits.refuse_above(limits.OBSERVATIONS, holes, "empty cells", fewer)
