"""Find the columns that the user named in a table, and parse them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...common import Array, InputError
from ...common.errors import blaming
from ...common.findings import Caution
from .. import limits
from ..axes import Axis, group_inputs, read_axis
from ..cells import point_at
from ..conventions import Conventions
from ..names import Names, distinct, find, find_all, key, listed, quoted, split
from ..numbers import numeric_share, read_measurements, read_numbers
from ..places import Places
from ..source import Omission, unit_of
from ..times.parts import Parts
from .inputs import evident_inputs, hinting_at_wide, telling_levels
from .levels import channel_columns, evident_labels, rows_of_levels, spoken, warn_of_repeats
from .outputs import EMPTY, ONLY_LIMITS, PLACE, UNNAMED, sorted_out, tell_of_skipped
from .places import listed_places, own_places, station_of
from .series import Channel, Observations, Series


def observe(
    frame: pd.DataFrame,
    x: Names | None = None,
    y: Names | None = None,
    channel: Names | None = None,
    sigma: Names | None = None,
    conventions: Conventions | None = None,
    drivers: Names | None = None,
    places: pd.DataFrame | None = None,
    unread: bool = False,
) -> Observations:
    """Find and parse a table's inputs and outputs.

    A row that lacks an input or a level, an input that never changes, and a channel with no values
    are each left out with a warning.

    Args:
        frame: The table, whose cells may be text or typed.
        x: The input columns, which may include the index. The default is the table's one time, or
            its one pair of coordinates.
        y: The output columns. The default is every other column of measurements, as
            `sorted_out` finds them.
        channel: The channel columns of a long table, or "-" for none. Any other column that
            evidently splits the rows into series is added to them.
        sigma: Columns of known errors, as standard deviations: one for all outputs, or one for each
            with "-" for none.
        conventions: How values are written, where the cells do not show it.
        drivers: The columns that are drivers, and so have no other role. They are not read here.
        places: A table of the stations' places. Without it, the table's own are looked for.
        unread: Whether a channel with no values is kept, if it has a place.

    Raises:
        InputError: If a column is not found or has two roles, no input is named or evident, a cell
            cannot be read, an output that `y` names is empty, there is nothing to learn from, or a
            limit on size is passed.
    """
    conventions, table = conventions or Conventions(), frame
    frame = with_index(table, split(x, []) or None)
    width = frame.shape[1]
    # The rest of an index may name the series, and is never an output.
    frame = with_index(frame, [*split(channel, []), *_index_labels(table.index)])
    names = [str(name) for name in frame.columns]
    require_coded_columns(conventions, names)
    with hinting_at_wide(frame):
        inputs, outputs = find_all(x, names, "--x"), find_all(y, names[:width], "--y")
    labels = channel_columns(channel, names)
    errors = error_columns(sigma, names)
    taken = inputs + labels + outputs + list({p for p in errors if p is not None})
    taken += find_all(drivers, names, "--drivers")
    for position in taken:
        if taken.count(position) > 1:
            raise InputError(
                f"{quoted(names[position])} has two roles. "
                "Name it in only one of --x, --y, --channel, --sigma and --drivers."
            )
    free = [position for position in range(len(names)) if position not in taken]
    with hinting_at_wide(frame):
        if inputs:
            groups = group_inputs(frame, inputs, conventions)
        else:
            groups = evident_inputs(frame, [at for at in free if at < width], labels, conventions)
        axes, values = _inputs(frame, groups, conventions)
    free = [at for at in free if all(at not in parts.values() for parts in groups)]
    chosen = bool(outputs)
    reasons = dict.fromkeys((at for at in free if at < width), UNNAMED)
    if not chosen:
        outputs, reasons = sorted_out(frame, list(reasons), axes, values, conventions)
    if labels or channel is None:
        labels = evident_labels(frame, free, labels, outputs, values, conventions)
    outputs = [at for at in outputs if at not in labels]
    reasons = {at: why for at, why in reasons.items() if at not in labels}
    levels = rows_of_levels(frame, labels, ~np.isnan(values).any(axis=1))
    found, held = own_places(frame, free, labels, conventions) if len(axes) == 1 else (None, [])
    reasons |= {at: PLACE for at in held if at in outputs and not chosen}
    outputs = [at for at in outputs if at not in reasons]
    empty = [at for at, why in reasons.items() if why == EMPTY and not labels]
    if places is not None:
        named = [_channel(frame, at, level, outputs) for at in outputs + empty for level in levels]
        found = _listed(places, named, axes, conventions)
    kept = found if unread else None
    if added := [at for at in empty if station_of(kept, Channel(names[at], names[at]))]:
        outputs = sorted(outputs + added)
    skipped = [Omission(names[at], why) for at, why in reasons.items() if at not in outputs]
    if not outputs:
        tell_of_skipped(skipped)
        raise InputError("No other column holds numbers. Name the outputs with --y to see why.")
    sigmas = known_errors(frame, errors, len(outputs), conventions)
    columns, series = read_measurements(frame, outputs, conventions), list[Series]()
    censoring = conventions.censored == "below"
    for position, known in zip(outputs, sigmas, strict=True):
        name, column = names[position], columns[position]
        blank = np.isnan(column.values).all() and not (censoring and len(column.limits.rows))
        if chosen and blank and not station_of(kept, Channel(name, name)):
            raise InputError(
                f"The column {quoted(name)} has no values to learn from. Leave it out of --y."
            )
        for level, rows in levels.items():
            about = _channel(frame, position, level, outputs)
            own = None if known is None else known[rows]
            one = Series(about, position, rows, column.values, own, column.decimal)
            one = replace(one, limits=column.limits.among(rows))
            if censoring and len(one.limits.rows) and not one.varies:
                skipped.append(Omission(about.name, ONLY_LIMITS))
            elif one.observed.any() or station_of(kept, about):
                series.append(one)
            else:
                skipped.append(Omission(about.name, EMPTY))
        fewer = "Choose fewer with --y, or keep fewer in the --channel column."
        limits.refuse_above(limits.CHANNELS, len(series), "channels or more", fewer)
    tell_of_skipped(skipped)
    if not series and any(why == ONLY_LIMITS for _, why in skipped):
        raise InputError(
            "Nearly all the cells are limits, so nothing can be learned of the values."
        )
    check_size(series)
    if not labels and len(axes) == 1 and axes[0].tells_time:
        warn_of_repeats(frame, free, values[:, 0])
    codes = {names[at]: list(one.codes) for at, one in columns.items() if one.codes}
    level_column = ",".join(names[at] for at in labels) or None
    read = table, axes, values, tuple(series), level_column
    return Observations(*read, tuple(skipped), codes, places=found, censoring=censoring)


def unused_measurements(table: Observations, conventions: Conventions) -> list[str]:
    """Return the columns that would have been outputs, had `--y` not left them out."""
    frame = with_index(table.frame, [])
    unnamed = {name for name, why in table.skipped if why == UNNAMED}
    free = [at for at, name in enumerate(frame.columns) if name in unnamed]
    outputs = sorted_out(frame, free, table.axes, table.inputs, conventions)[0] if free else []
    return [frame.columns[at] for at in outputs]


def require_coded_columns(conventions: Conventions, names: Sequence[str]) -> None:
    """Raise `InputError` unless each column that has codes of its own is one of these."""
    for name in conventions.missing_in:
        find(name, names, "--missing-in")


def with_index(frame: pd.DataFrame, wanted: Sequence[str] | None) -> pd.DataFrame:
    """Return a copy of the table, with a column for each level of its index that is `wanted`.

    Its columns have the `distinct` names that options and messages call them by.
    An index with no name is called "index". A column of the same name wins over the index. With
    None, the levels are wanted that hold times, or that are named as a time or a coordinate is.

    Raises:
        InputError: If the table is not a DataFrame.
    """
    if not isinstance(frame, pd.DataFrame):
        raise InputError("The table has to be a DataFrame. read_table makes one from a file.")
    frame = frame.set_axis(distinct(frame.columns), axis=1)
    if wanted is None:
        wanted = telling_levels(frame.index)
    lacking = set(map(key, wanted)) - set(map(key, frame.columns))
    levels = {
        str(name or "index"): frame.index.get_level_values(level)
        for level, name in enumerate(frame.index.names)
        if key(name or "index") in lacking
    }
    return frame.assign(**levels)


def _channel(frame: pd.DataFrame, at: int, level: str | None, outputs: list[int]) -> Channel:
    name = label = str(frame.columns[at])
    if level is not None:
        label = spoken(level) if len(outputs) == 1 else f"{name} {spoken(level)}"
    return Channel(label, name, level, unit_of(frame, name))


def _listed(
    table: pd.DataFrame, channels: list[Channel], axes: tuple[Axis, ...], conventions: Conventions
) -> Places:
    """Return the places that `--places` gives some channels."""
    if len(axes) > 1:
        raise InputError("--places needs a single input, such as a time. Name one with --x.")
    labels = [str(name or "index") for name in table.index.names if name != "line"]
    with blaming("the table of places"):
        numbered = table.index.equals(pd.RangeIndex(len(table)))
        return listed_places(with_index(table, [] if numbered else labels), channels, conventions)


def _index_labels(index: pd.Index) -> list[str]:
    """Return the names of a user's index that could say which series a row belongs to."""
    names = [str(name) for name in index.names if name is not None]
    return [] if names in (["line"], ["file", "line"]) else names


def _inputs(
    frame: pd.DataFrame, groups: list[Parts], conventions: Conventions
) -> tuple[tuple[Axis, ...], Array]:
    """Return the inputs that vary, and their values [rows, D]."""
    limits.refuse_above(limits.INPUTS, len(groups), "inputs", "Name fewer with --x.")
    for position in (position for parts in groups for position in parts.values()):
        if np.isnan(numeric_share(frame.iloc[:, position], conventions)):
            name = quoted(frame.columns[position])
            raise InputError(f"The input {name} is empty. Name another column with --x.")
    inputs = [read_axis(frame, parts, conventions) for parts in groups]
    varying = [(axis, v) for axis, v in inputs if np.fmin.reduce(v) < np.fmax.reduce(v)]
    constant = listed(axis.name for axis, _ in inputs if axis not in dict(varying))
    if not varying:
        raise InputError(f"The input {constant} never changes. Name one that does with --x.")
    if constant:
        Caution(f"Ignored the input {constant}, which never changes.", "--x").tell()
    return tuple(axis for axis, _ in varying), np.column_stack([v for _, v in varying])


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
