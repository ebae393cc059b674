"""Read the stations' places: from a table of their own, or from the columns of a long table."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...common import Array, InputError
from ...common.findings import Caution, Remark
from ...common.kinds import NUMBER, Kind
from ..cells import Cells, point_at
from ..conventions import Conventions
from ..names import listed, quoted, words
from ..numbers import lenient_numbers, numeric_share, read_measurements
from ..places import STATIONS, Places, Siting, name_key
from ..source import PLACES
from .inputs import PAIRS, coordinate_pairs
from .levels import BETWEEN, levels_of, spoken
from .series import Channel

HEIGHT = re.compile(
    r"((station|site|ground) ?)?(height|altitude|alt|elevation|elev|hohe|z)( ?(m|ft|a?m?sl))*"
)
DEGREES = 360, 90  # the most of a longitude and of a latitude
NO_HEIGHT = -9999  # a few heights are too few to show that this is a code
NAMED = "longitude and latitude, easting and northing, or x and y"


def coordinate_columns(frame: pd.DataFrame, positions: Sequence[int]) -> list[int]:
    """Return the columns that are named as two coordinates and perhaps a height, or none."""
    pairs = coordinate_pairs(frame, positions)
    heights = [at for at in positions if HEIGHT.fullmatch(" ".join(words(frame.columns[at])))]
    return pairs[0] + heights[:1] if pairs else []


def read_coordinates(
    frame: pd.DataFrame, columns: list[int], sphere: bool, conventions: Conventions
) -> Array:
    """Return two coordinates and a height [rows, 3] from their columns, with NaN for none.

    Raises:
        InputError: If a cell cannot be read, or is no longitude or latitude when it should be.
    """
    parsed = read_measurements(frame, columns, conventions, True)
    found = _with_heights(np.column_stack([parsed[at].values for at in columns]))
    for at, values, most in zip(columns, found.T, DEGREES if sphere else (), strict=False):
        if (wrong := np.abs(values) > most).any():
            raise InputError(
                f"{point_at(frame.iloc[:, at], wrong)} is not within ±{most} degrees. Check that "
                "the two columns are not swapped, or name a projection's coordinates x and y."
            )
    return found


def listed_places(
    frame: pd.DataFrame, stations: Sequence[Channel], conventions: Conventions
) -> Places:
    """Return the places in a table with a row for each station.

    Of its other columns, the one that names the most of these channels has the stations' names.

    Raises:
        InputError: If it has no coordinates, names no channel, or gives a station two places.
    """
    frame = pd.DataFrame(frame.attrs[PLACES]) if PLACES in frame.attrs else frame
    columns = coordinate_columns(frame, range(frame.shape[1]))
    if not columns:
        raise InputError(f"It needs columns named {NAMED}. It has {listed(frame.columns)}.")
    names = tuple(str(frame.columns[at]) for at in columns)
    sphere = are_degrees(names)
    unnamed = Places(
        (), names, read_coordinates(frame, columns, sphere, conventions), sphere, stated=True
    )
    others = (Cells.of(frame.iloc[:, at]) for at in range(frame.shape[1]) if at not in columns)
    choices = [replace(unnamed, names=tuple(one.texts[k] for k in one.codes)) for one in others]
    counts = [sum(station_of(places, one) is not None for one in stations) for places in choices]
    if not any(counts):
        raise InputError(
            f"No column names any of the stations, {listed(one.name for one in stations)}. "
            "Name them alike in both tables."
        )
    return _distinct(choices[int(np.argmax(counts))])


def own_places(
    frame: pd.DataFrame, free: list[int], labels: list[int], conventions: Conventions
) -> tuple[Places | None, list[int]]:
    """Return the places that a table has itself, if any, and the columns that hold them.

    They are those of its file's stations, or coordinates that each station of a long table keeps.
    """
    if noted := frame.attrs.get(PLACES):
        names, *coordinates = noted.values()
        return _found(names, list(noted)[1:], np.array(coordinates, float).T), []
    if not labels or not coordinate_columns(frame, free + labels):  # names cost less than cells
        return None, []
    numeric = [at for at in free + labels if numeric_share(frame.iloc[:, at], conventions) == 1]
    used = coordinate_columns(frame, numeric)
    values = pd.DataFrame({at: lenient_numbers(frame.iloc[:, at], conventions) for at in used})
    singly = [[at] for at in labels if at not in used]
    for own in [*singly, labels] if used else ():
        levels = levels_of(frame, own)
        stations = values[levels != ""].groupby(levels[levels != ""])
        steady = stations.nunique() <= 1
        fixed = steady.iloc[:, :2].all(axis=1)
        table = stations.first().loc[fixed, steady[fixed].all()]
        if fixed.mean() > 0.5 and len(table.iloc[:, :2].drop_duplicates()) >= STATIONS:
            if not fixed.all():
                moved = listed(map(spoken, fixed.index[~fixed]))
                Caution(f"The table has more than one place for {moved}, so none is used.").tell()
            columns = [str(frame.columns[at]) for at in table]
            return _found(list(map(spoken, table.index)), columns, table.to_numpy()), list(table)
    return None, []


def sitings_of(
    places: Places | None, channels: Sequence[Channel], kinds: Sequence[Kind]
) -> tuple[Siting, ...]:
    """Return where these channels are, by what they measure. Angles and totals are left out."""
    groups: dict[str, dict[int, int]] = {}
    for c, (channel, kind) in enumerate(zip(channels, kinds, strict=True)):
        if kind.form == NUMBER and (own := station_of(places, channel)):
            groups.setdefault(own[1], {})[c] = own[0]
    return tuple(
        Siting(quantity, np.array(list(own)), places.sites[list(own.values())])
        for quantity, own in groups.items()
        if places
    )


def station_of(places: Places | None, channel: Channel) -> tuple[int, str] | None:
    """Return the number of a channel's station and what it measures, or None if it has no place."""
    cells = () if channel.level is None else channel.level.split(BETWEEN)
    return places.station_of(channel.column, cells) if places else None


def tell_of_places(places: Places, channels: Sequence[Channel]) -> None:
    """Say how many stations have places, and name those that are in only one of the two tables."""
    found = [station_of(places, one) for one in channels]
    used = sorted({one[0] for one in found if one})
    how = ", on the sphere" if places.sphere else ""
    Remark(f"Places: {len(used):,} stations, by {listed(places.columns)}{how}.", "--places").tell()
    if lacking := [one.name for one, own in zip(channels, found, strict=True) if own is None]:
        Caution(f"No place is given for {listed(lacking)}: only their readings are used.").tell()
    unused = [name for number, name in enumerate(places.names) if number not in used]
    if unused and places.stated:
        Caution(
            f"The table lacks {listed(unused)}, whose places are listed. To estimate a station, "
            "give it an empty column, or rows with no value."
        ).tell()
    level = [places.names[number] for number in used if np.isnan(places.coordinates[number, 2])]
    if level and len(places.columns) > 2:
        Caution(f"No height is given for {listed(level)}, so heights may not be used.").tell()


def are_degrees(columns: Sequence[str]) -> bool:
    """Return whether the first of some coordinates is named as a longitude."""
    return bool(PAIRS[0][0].fullmatch(" ".join(words(columns[0]))))


def _found(names: list[str], columns: list[str], values: Array) -> Places:
    """Return the places [S, 2 or 3] that nobody asked for, and which are therefore no error."""
    sphere = are_degrees(columns) and not np.any(np.abs(values[:, :2]) > DEGREES)
    return _located(Places(tuple(names), tuple(columns), _with_heights(values), sphere))


def _with_heights(values: Array) -> Array:
    """Return coordinates [n, 2 or 3] as [n, 3], with NaN for a height that is absent or a code."""
    found = np.full((len(values), 3), np.nan)
    found[:, : values.shape[1]] = values
    found[found[:, 2] <= NO_HEIGHT, 2] = np.nan
    return found


def _located(places: Places, rows: Sequence[int] | None = None) -> Places:
    """Return those of the places, or of some rows of them, that have a name and coordinates."""
    rows = range(len(places.names)) if rows is None else rows
    rows = [at for at in rows if places.names[at] and np.isfinite(places.coordinates[at, :2]).all()]
    names = tuple(places.names[at] for at in rows)
    return replace(places, names=names, coordinates=places.coordinates[rows])


def _distinct(places: Places) -> Places:
    """Return each station once. Names that differ only loosely count as one, if their places do."""
    places = _located(places)
    rows: dict[str, int] = {}
    twice = []
    for at, name in enumerate(places.names):
        first = rows.setdefault(name_key(name), at)
        if first == at:
            continue
        if np.array_equal(places.coordinates[first], places.coordinates[at], equal_nan=True):
            twice.append(name)
        elif name in places.names[:at]:
            raise InputError(f"{quoted(name)} is listed twice, at different places. Keep one row.")
        else:
            rows[f"{BETWEEN}{name}"] = at
    if twice:
        Caution(f"The same place is listed twice for {listed(dict.fromkeys(twice))}.").tell()
    return _located(places, sorted(rows.values()))
