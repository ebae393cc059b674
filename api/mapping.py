"""Lay out the new places and the times that a network is asked about, and its answer there."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..common import Array, InputError
from ..common.arrays import distinct_rows, rows_by_channel
from ..common.findings import Remark
from ..common.kinds import middle_of, nearest_turn
from ..inference.kriging import distances
from ..models.treated import Treated
from ..reports.drawn import Drawn
from ..tables import Conventions, limits
from ..tables.axes import Axis
from ..tables.estimates import Estimate, check_samples, with_draws, with_predictions
from ..tables.names import Names, key, listed, split
from ..tables.observations import Channel
from ..tables.observations.columns import with_index
from ..tables.observations.levels import levels_of, usable_rows
from ..tables.observations.places import are_degrees, coordinate_columns, read_coordinates
from ..tables.places import Places
from ..tables.points import following_times, on_grid
from .answers import Answer
from .driving import Table, written
from .estimating import warn_if_untested
from .findings import OutsideNetwork
from .inspecting import table_at
from .placing import Asked, Networks, predicted_together
from .wanted import Wanted

NO_NETWORK = "This model knows no places, or too few: fit it with --places, and three stations."
FEW_PLACES = 6  # that are drawn as curves, and not as maps


@dataclass(frozen=True)
class Where:
    """The arguments of `Model.predict` that say where and when."""

    points: pd.DataFrame | None = None
    grid: int | None = None
    ahead: str | float | None = None
    at: Names | None = None
    places: Table | None = None

    def is_new(
        self, networks: Networks | None, channels: Sequence[Channel], label: str | None
    ) -> bool:
        """Return whether it asks for new places, and not for the model's own channels.

        Raises:
            InputError: If it does, and the model has no network.
        """
        if networks is None or not networks.each:
            if self.places is not None or (self.grid is not None and self.at is not None):
                raise InputError(NO_NETWORK)
            return False
        if self.grid is not None:  # alone, it was a number of times before places were ever found
            return networks.places.stated or self.points is not None or self.at is not None
        if self.places is not None or self.points is None:
            return self.places is not None
        frame = with_index(self.points, split(label, []))
        names = list(map(key, frame.columns))
        labels = [names.index(key(one)) for one in split(label, []) if key(one) in names]
        known = labels and set(levels_of(frame, labels)) <= {"", *(one.level for one in channels)}
        return bool(_columns(frame, networks.places)) and not known

    def table(
        self, axis: Axis, seen: Array, places: Places, conventions: Conventions
    ) -> pd.DataFrame:
        """Return a row for each new place at each time. `seen` has the record's own times."""
        where, when = None, None
        if self.points is not None:
            frame = with_index(self.points, axis.columns)
            timed = set(map(key, axis.columns)) <= set(map(key, frame.columns))
            located = self.grid is None and self.places is None
            if located and timed and self.at is None and self.ahead is None:
                return self.points
            where, when = (self.points, None) if located else (None, frame)
            if located and timed:
                raise InputError("POINTS has times of its own, so leave --at and --ahead out.")
        if self.grid is not None and self.places is not None:
            raise InputError("Say where to predict in one way: --places or --grid N.")
        if self.grid is not None:
            where = _grid(places, self.grid)
        elif where is None:
            assert self.places is not None
            where = table_at(self.places)
        times = self._times(axis, seen, when, conventions)
        fewer = "Choose fewer times with --at, or fewer places."
        limits.refuse_above(limits.OBSERVATIONS, len(times) * len(where), "points", fewer)
        frame = where.iloc[np.tile(np.arange(len(where)), len(times))]
        frame = frame.drop(columns=list(axis.columns), errors="ignore")
        for number, (name, cells) in enumerate(axis.write(times).items()):
            frame.insert(number, name, pd.Series(cells).repeat(len(where)).array)
        return frame.reset_index(drop=frame.index.name in (None, "line"))

    def _times(
        self, axis: Axis, seen: Array, when: pd.DataFrame | None, conventions: Conventions
    ) -> Array:
        if sum(one is not None for one in (when, self.at, self.ahead)) > 1:
            raise InputError("Say when to predict in one way: POINTS, --at or --ahead.")
        if when is not None:
            times = axis.read(when, conventions)
            return pd.unique(times[~np.isnan(times)])
        if self.at is not None:
            return _times_at(axis, self.at, conventions)
        if self.ahead is not None:
            return following_times(axis, seen, self.ahead)
        if self.grid is not None:
            Remark("The map is of the last time. --at chooses others.").tell()
        return seen if self.grid is None else seen[-1:]


def points_at(axes: Sequence[Axis], at: Names, conventions: Conventions) -> pd.DataFrame:
    """Return a table of the times that `--at` gives, or raise `InputError` if it cannot."""
    if len(axes) > 1:
        raise InputError("--at needs a model with a single input. Give POINTS.")
    return pd.DataFrame(axes[0].write(_times_at(axes[0], at, conventions)))


def _times_at(axis: Axis, at: Names, conventions: Conventions) -> Array:
    cells = [str(one) for one in np.ravel(np.array(at, dtype=object))]
    frame = pd.DataFrame({"--at": split(cells, [])})
    times = replace(axis, columns=("--at",), parts=()).read(frame, conventions)
    if not len(times) or np.isnan(times).any():
        raise InputError("--at takes times, written as the table writes them.")
    return times


def answer_at(
    points: pd.DataFrame,
    networks: Networks,
    treated: Treated,
    axis: Axis,
    conventions: Conventions,
    wanted: Wanted,
) -> Answer:
    """Return each network's predictions at a table of times and coordinates.

    Raises:
        InputError: If a coordinate is absent or cannot be read, or there are too many points.
    """
    places, frame = networks.places, with_index(points, axis.columns)
    if not (columns := _columns(frame, places)):
        raise InputError(
            f"New places need the stations' coordinates, {listed(places.columns[:2])}."
        )
    coordinates = read_coordinates(frame, columns, places.sphere, conventions)
    times = axis.read(frame, conventions)
    rows = np.flatnonzero(usable_rows(frame, np.isfinite(times + coordinates[:, :2].sum(axis=1))))
    if not len(rows):
        raise InputError("No row has both a time and its coordinates.")
    times, coordinates = times[rows], coordinates[rows]
    check_samples(points, wanted.samples or 0, len(rows) * len(networks.each))
    sites = places.sites_at(coordinates)
    _tell_of(sites, coordinates, networks)
    warn_if_untested(treated, [axis], times[:, None])

    asked = [Asked(one, times, sites) for one in networks.each]
    joint = predicted_together(treated, [axis], np.empty((0, 2)), asked, wanted.level)
    draws = joint.draw(wanted.samples, wanted.seed) if wanted.samples else joint.values[:0]
    found = np.hsplit(np.vstack([joint.values, draws]), len(asked))
    inputs = np.column_stack([times, coordinates[:, :2]])
    estimates = [
        Estimate(Channel(one.quantity, one.quantity), rows, inputs, own[:3], own[3:])
        for one, own in zip(networks.each, found, strict=True)
    ]
    if wanted.samples:
        answer = Answer(with_draws(points, estimates, wanted.samples), (axis,))
    else:
        answer = Answer(with_predictions(points, estimates), (axis,))
    return answer if wanted.plot is None else _drawn(answer, estimates, networks, treated)


def _columns(frame: pd.DataFrame, places: Places) -> list[int]:
    """Return the columns that hold coordinates like the stations', and any height, or none."""
    names = list(map(key, frame.columns))
    evident = coordinate_columns(frame, range(len(names)))
    pair = [names.index(key(one)) for one in places.columns[:2] if key(one) in names]
    if len(pair) < 2:
        alike = evident and are_degrees([frame.columns[evident[0]]]) == places.sphere
        pair = evident[:2] if alike else []
    return pair and pair + evident[2:] * (len(places.columns) > 2)


def _grid(places: Places, count: int) -> pd.DataFrame:
    """Return `count` × `count` places over the stations' range."""
    spread = places.coordinates[:, :2].copy()
    if places.sphere:  # so that a network across 180° is in one piece
        spread[:, 0] = nearest_turn(spread[:, 0], middle_of(spread[:, 0]))
    axes = tuple(Axis((name,)) for name in places.columns[:2])
    return on_grid(axes, spread, count, limits.OBSERVATIONS)


def _tell_of(sites: Array, coordinates: Array, networks: Networks) -> None:
    """Warn of places that lie outside a network, and say if their heights are lacking."""
    first = np.unique(distinct_rows(np.nan_to_num(sites))[1], return_index=True)[1]
    outside = first[np.any([one.outside(sites[first]) for one in networks.each], axis=0)]
    if len(outside):
        OutsideNetwork([f"{x:.8g}, {y:.8g}" for x, y, _ in coordinates[outside]]).tell()
    if np.isnan(sites).any() and any(len(one.ensembles) > 1 for one in networks.each):
        Remark(
            "Places with no height are estimated without it. For one that is high or low, give "
            f"POINTS with a column {listed(networks.places.columns[2:])}."
        ).tell()


def _drawn(
    answer: Answer, estimates: list[Estimate], networks: Networks, treated: Treated
) -> Answer:
    """Return an answer with what to draw: a curve for each of a few places, or maps by time."""
    places, (axis,) = networks.places, answer.axes
    inputs = estimates[0].inputs
    distinct, place = distinct_rows(inputs[:, 1:])
    times, time = np.unique(inputs[:, 0], return_inverse=True)
    curves: list[Drawn] = []
    if len(distinct) <= FEW_PLACES and len(times) > 1:
        for one in estimates:
            for (x, y), rows in zip(distinct, rows_by_channel(place, len(distinct)), strict=True):
                part = _part(one, rows, f"{x:.6g}, {y:.6g}", slice(1))
                curves.append(Drawn(np.empty((0, 2)), part))
        return replace(answer, curves=curves)
    for network, one in zip(networks.each, estimates, strict=True):
        table = network.stations.table(treated.panel, times)
        stations = distances(network.stations.sites, places.sites).argmin(axis=1)
        for when, values, rows in zip(times, table, rows_by_channel(time, len(times)), strict=True):
            seen = np.column_stack([places.coordinates[stations, :2], values])
            moment = written(replace(treated.panel, axis=axis), when)
            curves.append(Drawn(seen, _part(one, rows, moment, slice(1, 3))))
    axes = tuple(Axis((name,)) for name in places.columns[:2])
    return replace(answer, axes=axes, curves=curves, sphere=(0, 1) if places.sphere else None)


def _part(estimate: Estimate, rows: Array, title: str, inputs: slice) -> Estimate:
    channel = replace(estimate.channel, unit=title)
    return Estimate(channel, rows, estimate.inputs[rows, inputs], estimate.values[:, rows])
