"""Turn a table and the names of its columns into observations to fit and holes to fill.

Start with `observe`. Inputs are the D columns that say where or when, and outputs hold the
measurements. A channel is one measured series. In a wide table, each output is a channel. A long
table also has a channel column, such as a station's name, and each distinct value in it, called a
level, makes a channel of each output.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...common import Array, InputError, logger
from . import limits
from .axes import Axis, read_axes
from .cells import Cells, point_at
from .conventions import Conventions
from .names import Names, find, find_all, key, listed, quoted, split
from .numbers import numeric_share, read_numbers


@dataclass(frozen=True)
class Channel:
    """The name of one measured series, and where a table keeps it.

    Attributes:
        name: Its name in messages and results. That is its column's name in a wide table. In a long
            one it is its level, which follows the column's name if there are several outputs.
        column: The name of the output column that holds its values.
        level: Its value in a long table's channel column, or None in a wide table.
    """

    name: str
    column: str
    level: str | None = None


@dataclass(frozen=True)
class Series:
    """The cells of one channel, full or empty, in those n of its rows that have every input.

    Attributes:
        channel: The channel that they belong to.
        position: The position of its column in the table.
        rows: The rows' positions in the table [n].
        column: The whole column's numbers [rows], with NaN where one is missing.
        sigma: Known measurement errors [n] as standard deviations, with 0 for an empty cell. It is
            None if no column gives them.
        decimal: The column's decimal mark, "point" or "comma".
    """

    channel: Channel
    position: int
    rows: Array
    column: Array
    sigma: Array | None
    decimal: str

    @cached_property
    def values(self) -> Array:
        """The channel's values [n], with NaN at its holes."""
        return self.column[self.rows]

    @cached_property
    def observed(self) -> Array:
        """Whether each of its cells [n] holds a value."""
        return ~np.isnan(self.values)

    @cached_property
    def varies(self) -> bool:
        """Whether it can be fitted, which takes at least three values that are not all equal."""
        return self.observed.sum() > 2 and np.ptp(self.values[self.observed]) > 0


@dataclass(frozen=True)
class Observations:
    """A table whose inputs and outputs have been found and parsed.

    Attributes:
        frame: The table as it was given.
        axes: Its D inputs, without any that never changes.
        inputs: Their values [rows, D], with NaN where a cell is empty.
        series: The cells of each channel.
        channel_column: The name of a long table's channel column, or None for a wide table.
    """

    frame: pd.DataFrame
    axes: tuple[Axis, ...]
    inputs: Array
    series: tuple[Series, ...]
    channel_column: str | None

    @property
    def varying(self) -> list[Series]:
        """The series that can be fitted, in their order."""
        return [series for series in self.series if series.varies]

    def stack(self, series: list[Series]) -> tuple[Array, Array, Array | None, Array]:
        """Return the given series as the arrays that a fit takes.

        They are sorted by channel and then by input, so the order of the table's rows changes
        nothing. A channel's number is its position in `series`.

        Returns:
            The observed points x [N, D + 1], whose last column is the channel's number; their
            values y [N]; their known errors sigma [N], or None if all are 0; and the points of the
            holes [M, D + 1].
        """
        rank, channels = self._rank(series), []
        for number, one in enumerate(series):
            sigma = np.zeros(len(one.rows)) if one.sigma is None else one.sigma
            order = np.lexsort((sigma, rank[one.rows]))
            x = np.column_stack([self.inputs[one.rows[order]], np.full(len(order), number)])
            y = one.values[order]
            seen = ~np.isnan(y)
            channels.append((x[seen], y[seen], sigma[order][seen], x[~seen]))
        x, y, sigma, holes = map(np.concatenate, zip(*channels, strict=True))
        return x, y, sigma if sigma.any() else None, holes

    def _rank(self, series: list[Series]) -> Array:
        """Return a number [rows] that sorts the rows by their inputs.

        Rows with the same inputs are sorted by all their values, fullest first, so that values
        measured together keep the same order in every channel.
        """
        place = np.zeros(len(self.inputs), dtype=np.int64)
        for values in self.inputs.T:
            place = _ranks(place * len(place) + _ranks(values))
        tied = np.zeros(len(place), dtype=bool)
        for rows in {id(one.rows): one.rows for one in series}.values():
            tied[rows] |= pd.Index(place[rows]).duplicated(keep=False)
        cells = np.array(list({one.position: one.column[tied] for one in series}.values()))
        keys = np.vstack([np.isnan(cells).sum(axis=0), np.nan_to_num(cells, nan=np.inf)])
        rank = place * len(place)
        if tied.any():
            rank[tied] += np.unique(keys, axis=1, return_inverse=True)[1].ravel()
        return rank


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
    errors = [None if n == "-" else find(n, names, "--sigma") for n in split(sigma, names)]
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
    sigmas = known_errors(frame, split(sigma, names), len(outputs), conventions)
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


def _ranks(values: Array) -> Array:
    return np.unique(values, return_inverse=True)[1]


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


def known_errors(
    frame: pd.DataFrame, columns: list[str], outputs: int, conventions: Conventions
) -> list[Array | None]:
    """Return each output's known errors [rows] or None, from the columns that `--sigma` names."""
    if len(columns) not in (0, 1, outputs):
        raise InputError(
            f"--sigma names {len(columns)} columns for {outputs} outputs. "
            "Give one for all, or one for each in the order of --y, with - for none."
        )
    names = [str(name) for name in frame.columns]
    found = [
        None if name == "-" else _sigma(frame, find(name, names, "--sigma"), conventions)
        for name in columns or ["-"]
    ]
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
