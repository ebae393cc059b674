"""Cut an input into periods, such as the months of the local calendar."""

import numpy as np

from ..common import Array
from . import limits
from .axes import Axis
from .durations import MONTH, read_length
from .schedule import HOUR, WEEK, is_dated, months_of
from .times import DAY
from .times.calendar import from_local, to_local

MONDAY = 4 * DAY  # the first of 1970
MONTHS_BEFORE_1970 = 12 * 1970


def edges_of(axis: Axis, step: str | float, first: float, last: float) -> Array:
    """Return where the P periods from the time `first` to `last` start, and the last one ends.

    Months and years count from January, and weeks from a Monday. Days and hours count from the
    first day's local midnight, and plain numbers from 0.

    Raises:
        InputError: If the step is not a length along this input, or gives too many periods.
    """
    length = read_length(step, axis, "--per")
    count = int(min((last - first) / length, 1e18))
    limits.refuse_above(limits.OBSERVATIONS, count, "periods", "Give --per a longer step.")
    ends = np.array([first, last])
    if not is_dated(axis):
        edges = _multiples(ends, length, 0.0)
    elif not (months := round(length / MONTH, 9)) % 1:
        numbers = _multiples(months_of(axis, ends), months, -MONTHS_BEFORE_1970)
        days = numbers.astype(np.int64).astype("datetime64[M]").astype("datetime64[D]")
        edges = from_local(DAY * days.astype(float), axis.zone) - axis.origin
    else:
        local = to_local(axis.seconds(ends), axis.zone)
        start = local[0] - (local[0] % DAY if length % WEEK else (local[0] - MONDAY) % WEEK)
        if length <= HOUR:  # the hour that the clocks repeat is two periods
            edges = _multiples(ends, length, first - (local[0] - start))
        else:
            edges = np.unique(from_local(_multiples(local, length, start), axis.zone)) - axis.origin
    numbers = periods_at(axis, edges, ends)
    return edges[numbers[0] : numbers[1] + 2]


def periods_at(axis: Axis, edges: Array, times: Array) -> Array:
    """Return the number [n] of the period that each time [n] is in, or −1 before the first."""
    # A decimal year, such as 1990.083 for February, may have been rounded down.
    slack = 1e-3 if axis.years else 1e-4 if axis.is_time else 1e-9 * (edges[1] - edges[0])
    return np.searchsorted(edges, times + slack, "right") - 1


def _multiples(ends: Array, length: float, origin: float) -> Array:
    """Return the multiples of a length from an origin that enclose `ends` [2], and one more."""
    low, high = np.floor((ends - origin) / length)
    found = origin + length * np.arange(low, high + 3)
    return np.array([float(f"{one:.13g}") for one in found]) if length % 1 else found
