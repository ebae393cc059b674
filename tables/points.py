"""Make tables of points to predict at: a grid over the data, or steps past its end."""

import numpy as np
import pandas as pd

from ..common import Array, InputError, usual_step
from . import limits
from .axes import Axis, time_axis
from .durations import counts_working_time, read_length
from .schedule import following


def on_grid(axes: tuple[Axis, ...], inputs: Array, count: int, most: int) -> pd.DataFrame:
    """Return a table of every combination of `count` evenly spaced values along each input.

    Args:
        axes: The D inputs, which give the table its columns.
        inputs: The data's points [N, D], whose range the grid covers, ends included.
        count: The number of values along each input, at least 2.
        most: The limit on the number of points.

    Raises:
        InputError: If the count is not valid, or gives too many points.
    """
    _check_count(count, 2)
    _check_size(count ** len(axes), most, "Give a smaller --grid.")
    ticks = [np.linspace(values.min(), values.max(), count) for values in inputs.T]
    return table_of(axes, np.stack(np.meshgrid(*ticks, indexing="ij"), -1).reshape(-1, len(axes)))


def after_end(
    axes: tuple[Axis, ...], inputs: Array, ahead: str | float, count: int | None, most: int
) -> pd.DataFrame:
    """Return a table of the points for a forecast, past the end of the data.

    The steps run along the only input or the only time. Each is repeated for every combination of
    the other inputs that the data has.

    Args:
        axes: The D inputs, which give the table its columns.
        inputs: The data's points [N, D].
        ahead: How far to go, such as "2d" for a time, or a plain number for another input.
        count: The number of equal steps. With None, the steps are the data's own, and keep to its
            days of the month, its working days and hours, and its local clock.
        most: The limit on the number of points.

    Raises:
        InputError: If there is no input to run along, an argument is not valid, or there would be
            too many points.
    """
    along = time_axis(axes)
    if along is None:
        raise InputError("--ahead needs a single input, or one that is a time. Give POINTS.")
    seen = np.unique(inputs[:, along])
    sites = np.unique(np.delete(inputs, along, axis=1), axis=0)
    if count is None:
        future = following_times(axes[along], seen, ahead, most // len(sites))
    else:
        length = _length(axes[along], seen, ahead)
        _check_count(count, 1)
        _check_size(len(sites) * count, most, "Give a smaller --grid.")
        future = seen[-1] + length * np.arange(1, count + 1) / count
    rest = np.tile(sites, (len(future), 1))
    return table_of(axes, np.insert(rest, along, np.repeat(future, len(sites)), axis=1))


def following_times(axis: Axis, seen: Array, ahead: str | float, most: int = 10**7) -> Array:
    """Return the times of the rows that follow some distinct, rising times, as `after_end` does.

    Raises:
        InputError: If `ahead` is not valid, or would give more than `most` times.
    """
    length = _length(axis, seen, ahead)
    step = min(usual_step(seen) or length, length)
    _check_size(int(min(length / step, 1e18)), most, "Give less, or add --grid N.")
    future = following(axis, seen, length, counts_working_time(ahead))
    if len(future):
        return future
    return seen[-1] + step * np.arange(1, int(length / step * (1 + 1e-6)) + 1)


def _length(axis: Axis, seen: Array, ahead: str | float) -> float:
    length = read_length(ahead, axis, "--ahead")
    if axis.is_time and axis.origin + seen[-1] + length > 2e11:
        raise InputError(f"--ahead {ahead} passes the year 8000: give less.")
    return length


def table_of(axes: tuple[Axis, ...], values: Array) -> pd.DataFrame:
    """Return the table of some points [M, D], written as their inputs are."""
    written = (axis.write(column) for axis, column in zip(axes, values.T, strict=True))
    return pd.DataFrame({name: cells for columns in written for name, cells in columns.items()})


def _check_count(count: int, least: int) -> None:
    if not isinstance(count, int | np.integer) or count < least:
        raise InputError(f"--grid {count} is not valid: give a whole number of at least {least}.")


def _check_size(count: int, most: int, fix: str) -> None:
    limits.refuse_above(most, count, "points to predict", fix)
