"""A table's readings as arrays, which is the form that every model takes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from ..common import Array, InputError, channel_of, usual_step
from ..common.arrays import distinct_rows, row_numbers, rows_by_channel
from ..common.kinds import Kind
from ..common.stored import transient
from .axes import Axis
from .censored import Censored
from .drivers import Driver
from .places import Siting
from .steps import Steps

SAMPLE = 100_000  # the most readings that a usual step is measured on
# Layouts of one channel. A network has the time and then a station's site as its inputs, with a
# value for every station at every time. Images have the numbers of an image, a row and a column.
NETWORK, IMAGES = "network", "images"
PATCH = 16  # cells along each side of a part of an image that errs as one


@dataclass(frozen=True, eq=False)
class Trace:
    """One channel's readings, which can be read at any point without a model.

    Attributes:
        inputs: The inputs [n, D], in rising order if there is one. If there are several, they
            should be on comparable scales.
        values: The readings [n].
    """

    inputs: Array
    values: Array

    @cached_property
    def tree(self) -> KDTree:
        """An index of the inputs, for maps."""
        return KDTree(self.inputs)

    @cached_property
    def step(self) -> float:
        """The usual distance from one reading to the next, or 0 if they are all at one point."""
        if self.inputs.shape[1] == 1:
            return usual_step(self.inputs[:SAMPLE, 0])
        distance = self.tree.query(self.inputs[:: len(self.inputs) // 2000 + 1], 2)[0][:, 1]
        distance = distance[(distance > 0) & np.isfinite(distance)]
        return float(np.median(distance)) if len(distance) else 0.0

    @cached_property
    def merged(self) -> "Trace":
        """The trace in which the readings at one point are replaced by their mean."""
        if self.inputs.shape[1] == 1 and np.all(np.diff(self.inputs[:, 0]) > 0):
            return replace(self)
        inputs, site = distinct_rows(self.inputs)
        return Trace(inputs, np.bincount(site, self.values) / np.bincount(site))

    def around(self, points: Array) -> tuple[Array, Array, Array]:
        """Return the gap [m] that each of the points [m, D] lies in, and how far its sides are.

        Along one input, a gap's number is the count of readings before it, and the two distances
        [m] are back and on to the next reading. They are infinite where there is none. On a map,
        the number is that of the nearest reading, and both distances are to it.
        """
        if points.shape[1] > 1 and len(self.values):
            distance, nearest = self.tree.query(points)
            return nearest, distance, distance
        times = np.concatenate([[-np.inf], self.inputs[:, 0], [np.inf]])
        gap = np.searchsorted(self.inputs[:, 0], points[:, 0])
        return gap, points[:, 0] - times[gap], times[gap + 1] - points[:, 0]

    def at(self, points: Array, reach: float = np.inf, bridged: float = 0.0) -> Array:
        """Return the values [m] at the points [m, D]: interpolated, or on a map the nearest.

        Args:
            points: Where to read.
            reach: A point that is further than this from every reading gets NaN.
            bridged: Along one input, a gap up to this long is interpolated whatever the reach.
        """
        if not len(self.values):
            return np.full(len(points), np.nan)
        own = self.merged
        if points.shape[1] > 1:
            nearest, distance, _ = own.around(points)
            return np.where(distance <= reach, own.values[nearest], np.nan)
        values = np.interp(points[:, 0], own.inputs[:, 0], own.values)
        if np.isfinite(reach):
            _, back, on = own.around(points)
            values[(np.minimum(back, on) > reach) & (back + on > bridged)] = np.nan
        return values


def traces_of(x: Array, y: Array, channels: int) -> list[Trace]:
    """Return a trace for each channel of the points x [N, D + 1] with the values y [N]."""
    found = []
    for rows in rows_by_channel(channel_of(x), channels):
        rows = rows[np.argsort(x[rows, 0], kind="stable")]
        found.append(Trace(x[rows, :-1], y[rows]))
    return found


@dataclass(frozen=True, eq=False)
class Panel:
    """The readings of C channels at D inputs. A hole has no row.

    `panel[rows]` is the panel of some of the readings, by number or by mask. It keeps all the
    channels, so a channel may have no readings.

    Attributes:
        x: The points [N, D + 1]: the inputs in the user's units, and then the channel's number.
        y: The values [N].
        sigma: Their known errors [N] as standard deviations, or None.
        names: Each channel's name.
        kinds: What each channel holds.
        along: The number of the input that has a before and an after, or None if none has.
        dated: Whether that input holds dates or times, in seconds.
        metric: The length [D] of a unit of each input that is a distance, with 0 for the others, or
            None if that is not known.
        drivers: The columns that are known where the channels are not, with no holes left.
        sitings: The places of the channels that have one, by what they measure.
        layout: `NETWORK` or `IMAGES`, which have predictors and tests of their own, or else "".
        censored: The readings that give only a limit, if any do.
        axis: How the table writes the input `along`, for messages and for the calendar.
    """

    x: Array
    y: Array
    sigma: Array | None
    names: tuple[str, ...]
    kinds: tuple[Kind, ...]
    along: int | None = None
    dated: bool = False
    metric: Array | None = None
    drivers: tuple[Driver, ...] = ()
    sitings: tuple[Siting, ...] = ()
    layout: str = ""
    censored: Censored | None = None
    axis: Axis | None = transient()

    @classmethod
    def of(
        cls,
        x: Array,
        y: Array,
        sigma: Array | None = None,
        channels: int | Sequence[str] | None = None,
        time: int | None = None,
    ) -> "Panel":
        """Return the panel of plain numbers. A single input is taken to have a before and an after.

        `channels` has the channels' names or their count, and `time` is the number of the input
        that holds dates or times in seconds, if one does.
        """
        names = channels or int(x[:, -1].max()) + 1
        if isinstance(names, int):
            names = [f"channel {c}" for c in range(names)]
        along = 0 if x.shape[1] == 2 else time
        return cls(x, y, sigma, tuple(names), (Kind(),) * len(names), along, time is not None)

    @property
    def channels(self) -> int:
        """The number of channels, C."""
        return len(self.names)

    @cached_property
    def channel(self) -> Array:
        """Each reading's channel [N], as integers."""
        return channel_of(self.x)

    @property
    def counts(self) -> Array:
        """The number of readings [C] of each channel."""
        return np.bincount(self.channel, minlength=self.channels)

    @cached_property
    def traces(self) -> list[Trace]:
        """Each channel's own readings."""
        return traces_of(self.x, self.y, self.channels)

    @cached_property
    def measured(self) -> "Panel":
        """The panel without any estimates that stand for censored readings."""
        if self.censored is None or self.censored.values is None:
            return replace(self)
        return self[~self.censored.among(self.x, self.y)]

    @cached_property
    def steps(self) -> Steps | None:
        """The even steps that the readings lie on, if there is one input and they do."""
        return Steps.of(self.x) if self.x.shape[1] == 2 else None

    def checked(self, x: Array) -> Array:
        """Return points x [M, D + 1] as floats, or raise `InputError` if they do not suit it."""
        return checked_points(x, self.x.shape[1] - 1, self.channels)

    def moment(self, time: float) -> str:
        """Return a value of the input `along` as the table would write it."""
        if self.axis is None or not self.axis.is_time:
            return f"{time:.10g}"
        return " ".join(str(cells[0]) for cells in self.axis.write(np.array([time])).values())

    def gaps(self, x: Array) -> Array:
        """Return a number [M] that the points x [M, D + 1] share if they lie in the same gap."""
        if self.layout == NETWORK:  # a place errs alike at all times
            return row_numbers(x[:, 1:])
        if self.layout == IMAGES:  # a cloud may wind through a whole image, so it is cut up
            return row_numbers(x // (1, PATCH, PATCH, 1))
        gap = np.zeros(len(x))
        for trace, rows in zip(
            self.traces, rows_by_channel(channel_of(x), self.channels), strict=True
        ):
            gap[rows] = trace.around(x[rows, :-1])[0]
        return row_numbers(np.column_stack([x[:, -1], gap]))

    def __getitem__(self, rows: Array) -> "Panel":
        sigma = None if self.sigma is None else self.sigma[rows]
        return replace(self, x=self.x[rows], y=self.y[rows], sigma=sigma)


def cells_of(x: Array) -> tuple[Array, ...]:
    """Return the points x [M, 4] of a panel of images as an index into its stack."""
    return tuple(x[:, :-1].T.astype(int))


def checked_points(x: Array, inputs: int, channels: int) -> Array:
    """Return the points x [M, D + 1] as an array of floats, after checking them.

    Raises:
        InputError: If they have the wrong number of inputs, a channel that the model does not have,
            or an input that is not finite.
    """
    x = np.asarray(x, dtype=float)
    if x.shape[1:] != (inputs + 1,) or not np.isin(x[:, -1], np.arange(channels)).all():
        raise InputError(f"Each point needs {inputs} inputs and a channel below {channels}.")
    if not np.isfinite(x).all():
        raise InputError("The points to predict have inputs that are not finite.")
    return x
