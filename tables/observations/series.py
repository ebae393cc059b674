"""A parsed table and its channels, and the arrays that a fit takes from them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...common import Array
from ...common.arrays import Columns
from ..axes import Axis
from ..censored import Censored
from ..numbers.limits import Limits
from ..places import Places
from ..source import Omission


@dataclass(frozen=True)
class Channel:
    """The name of one measured series, and where a table keeps it.

    Attributes:
        name: Its name in messages and results. That is its column's name in a wide table. In a long
            one it is its level, which follows the column's name if there are several outputs.
        column: The name of the output column that holds its values.
        level: Its value in a long table's channel column, or None in a wide table. The values of
            several such columns are joined by the control character U+001F.
        unit: The unit of its values, if the table gives one.
    """

    name: str
    column: str
    level: str | None = None
    unit: str | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Doubted(Columns):
    """The m readings that were taken out of a series as faults.

    Attributes:
        rows: Their rows [m].
        values: What they read [m].
        kinds: The kind of each one's fault [m].
    """

    rows: Array = field(default_factory=lambda: np.empty(0, dtype=int))
    values: Array = field(default_factory=lambda: np.empty(0))
    kinds: Array = field(default_factory=lambda: np.empty(0, dtype=str))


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
        doubted: The readings that were taken out as faults.
        limits: The holes that give a limit, such as <0.05.
    """

    channel: Channel
    position: int
    rows: Array
    column: Array
    sigma: Array | None
    decimal: str
    doubted: Doubted = field(default_factory=Doubted)
    limits: Limits = field(default_factory=Limits)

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

    def only(self, kept: Array) -> "Series":
        """Return the series of those of its cells that the mask `kept` [n] marks."""
        if kept.all():
            return self
        sigma = None if self.sigma is None else self.sigma[kept]
        rows = self.rows[kept]
        return replace(self, rows=rows, sigma=sigma, limits=self.limits.among(rows))

    def with_holes(self, rows: Array) -> "Series":
        """Return the series with its readings, and only those of its holes that are in `rows`."""
        every = len(rows) == len(self.rows) - self.observed.sum()
        return self if every else self.only(self.observed | np.isin(self.rows, rows))


@dataclass(frozen=True)
class Observations:
    """A table whose inputs and outputs have been found and parsed.

    Attributes:
        frame: The table as it was given.
        axes: Its D inputs, without any that never changes.
        inputs: Their values [rows, D], with NaN where a cell is empty.
        series: The cells of each channel.
        channel_column: The name of a long table's channel column, or None for a wide table. The
            names of several are joined by commas.
        skipped: The columns that are not used, and why.
        codes: The missing-value codes that were found without being named, by the column's name.
        intervals: The positions of the two columns that an earlier fill added, by their output's.
        places: Where its stations are, if that is known. A series that has one may be empty.
        censoring: Whether the cells that give a limit are to inform the fit.
    """

    frame: pd.DataFrame
    axes: tuple[Axis, ...]
    inputs: Array
    series: tuple[Series, ...]
    channel_column: str | None
    skipped: tuple[Omission, ...] = ()
    codes: dict[str, list[float]] = field(default_factory=dict)
    intervals: dict[int, tuple[int, int]] = field(default_factory=dict)
    places: Places | None = None
    censoring: bool = False

    @property
    def varying(self) -> list[Series]:
        """The series that can be fitted, in their order."""
        return [series for series in self.series if series.varies]

    def readings(self, series: Series) -> tuple[Array, Array, Array]:
        """Return a series' inputs [n, D], values [n] and rows [n], sorted by input and by value."""
        rows = series.rows[series.observed]
        if not np.all(np.diff(self._place[rows]) > 0):
            rows = rows[np.lexsort((series.column[rows], self._place[rows]))]
        return self.inputs[rows], series.column[rows], rows

    def known(self, series: Series) -> Array:
        """Return whether each of a series' cells [n] tells the fit anything, as a limit may."""
        if not (self.censoring and len(series.limits.rows)):
            return series.observed
        return series.observed | np.isin(series.rows, series.limits.rows)

    def censored(self, series: Sequence[Series]) -> Censored | None:
        """Return the cells of some series that give a limit, numbered as by `stack`, if any do."""
        limits = Limits.joined([Limits(), *(one.limits for one in series)])
        if not len(limits.rows):
            return None
        channel = np.repeat(np.arange(len(series)), [len(one.limits.rows) for one in series])
        x = np.column_stack([self.inputs[limits.rows], channel])
        order = np.lexsort([*limits.ranges, *x[:, :-1].T[::-1], channel])
        return Censored(x[order], limits.ranges[:, order], self.censoring)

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

    @cached_property
    def _place(self) -> Array:
        """A number [rows] that rises with the inputs, and is the same for equal ones."""
        place = np.zeros(len(self.inputs), dtype=np.int64)
        for values in self.inputs.T:
            place = _ranks(place * len(place) + _ranks(values))
        return place

    def _rank(self, series: list[Series]) -> Array:
        """Return a number [rows] that sorts the rows by their inputs.

        Rows with the same inputs are sorted by all their values, fullest first, so that values
        measured together keep the same order in every channel.
        """
        place = self._place
        tied = np.zeros(len(place), dtype=bool)
        for rows in {id(one.rows): one.rows for one in series}.values():
            tied[rows] |= pd.Index(place[rows]).duplicated(keep=False)
        cells = np.array(list({one.position: one.column[tied] for one in series}.values()))
        keys = np.vstack([np.isnan(cells).sum(axis=0), np.nan_to_num(cells, nan=np.inf)])
        rank = place * len(place)
        if tied.any():
            rank[tied] += np.unique(keys, axis=1, return_inverse=True)[1].ravel()
        return rank


def _ranks(values: Array) -> Array:
    return np.unique(values, return_inverse=True)[1]
