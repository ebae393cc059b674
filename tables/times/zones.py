"""Convert times on the wall clock to UTC, by their own offsets or by a named zone."""

import re
import unicodedata
from dataclasses import replace

import numpy as np
import pandas as pd

from ...common import Array, InputError
from ...common.findings import Caution
from ..cells import Cells, glance, point_at
from .calendar import to_timestamps
from .fields import Wall

# The letters of a zone's winter and summer time, its winter's hours from UTC, and a place in it.
SEASONS = [
    ("EST", "EDT", -5, "America/New_York"),
    ("CST", "CDT", -6, "America/Chicago"),
    ("MST", "MDT", -7, "America/Denver"),
    ("PST", "PDT", -8, "America/Los_Angeles"),
    ("AKST", "AKDT", -9, "America/Anchorage"),
    ("AST", "ADT", -4, "America/Halifax"),
    ("GMT", "BST", 0, "Europe/London"),
    ("WET", "WEST", 0, "Europe/Lisbon"),
    ("CET", "CEST", 1, "Europe/Berlin"),
    ("MEZ", "MESZ", 1, "Europe/Berlin"),
    ("EET", "EEST", 2, "Europe/Helsinki"),
    ("AEST", "AEDT", 10, "Australia/Sydney"),
    ("NZST", "NZDT", 12, "Pacific/Auckland"),
]
ZONES = {"UTC", "LST", "HST", *(name for one in SEASONS for name in one[:2])}
OFFSET = re.compile(r"(?:UTC|GMT)?([-+])(0\d|1[0-4]):([0134][05])")


def zones_beside(frame: pd.DataFrame) -> tuple[Array, str | None] | None:
    """Return the offsets [rows] in a column of zones that changes, and a zone that has them.

    Letters such as CST name several zones, but only one of those changes to CDT. A column that
    never changes is passed over, since the times then run on as they stand.
    """
    for _, column in frame.items():
        few = glance(column) if column.dtype.kind in "OU" else []
        if 2 * sum(_zone_in(one) != "" for one in few[:8]) <= len(few[:8]):
            continue
        cells = Cells.of(column)
        named = list(map(_zone_in, cells.texts))
        zones = set(named) - {""}
        for winter, summer, hours, zone in SEASONS:
            if zones == {winter, summer}:
                own = {winter: 3600.0 * hours, summer: 3600.0 * (hours + 1), "": np.nan}
                return np.array([own[one] for one in named])[cells.codes], zone
        if len(zones) > 1 and all(map(OFFSET.fullmatch, zones)):
            return np.array(list(map(_offset, named)))[cells.codes], None
    return None


def with_offsets(wall: Wall, offsets: Array) -> Wall:
    """Return the times with these offsets [rows], wherever they have none of their own."""
    if wall.offsets is not None:
        offsets = np.where(np.isnan(wall.offsets), offsets, wall.offsets)
    return replace(wall, offsets=offsets)


def _zone_in(text: str) -> str:
    """Return the zone or the offset that a cell names, in capitals, if it names one."""
    plain = unicodedata.normalize("NFKC", text).upper().replace(".", "")
    return plain if plain in ZONES or OFFSET.fullmatch(plain) else ""


def _offset(text: str) -> float:
    if not (match := OFFSET.fullmatch(text)):
        return np.nan
    return float(f"{match[1]}1") * (3600 * int(match[2]) + 60 * int(match[3]))


def in_utc(wall: Wall, column: pd.Series, timezone: str | None) -> tuple[Array, str | None]:
    """Return the times [rows] in UTC and their zone, or as they are and None if they have no zone.

    The zone is a name if one is known, and otherwise the latest time's offset, such as +01:00.

    Args:
        wall: The times as they were written.
        column: Their cells, for the error message and for the zone of pandas timestamps.
        timezone: The zone of times that have no offset.

    Raises:
        InputError: If the column has zones, and that of one time is not known.
    """
    seconds = wall.seconds
    if not wall.dated or (wall.offsets is None and not timezone) or np.isnan(seconds).all():
        return seconds, None
    offsets = np.full(len(seconds), np.nan) if wall.offsets is None else wall.offsets.copy()
    local = np.isnan(offsets) & ~np.isnan(seconds)
    if local.any():
        if timezone is None:
            raise InputError(
                f"{point_at(column, local)} has no offset from UTC that can be read, though the "
                "column has time zones. Name its zone, as in --timezone Europe/London."
            )
        offsets[local] = _local_offsets(seconds[local], timezone)
    seconds = seconds - offsets
    zone = timezone or str(getattr(column.dtype, "tz", "")).removeprefix("UTC")
    minutes = round(offsets[np.nanargmax(seconds)] / 60)
    latest = f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"
    return seconds, zone if "/" in zone and "(" not in zone else latest


def _local_offsets(wall: Array, zone: str) -> Array:
    """Return the zone's offset from UTC, in seconds, at each of its local times."""
    stamps = to_timestamps(wall, None)
    try:
        local = stamps.tz_localize(zone, ambiguous="infer", nonexistent="shift_forward")
    except Exception:  # a ValueError, or pytz's own before pandas 3
        Caution(
            "Some times fall in the hour that the clocks repeat: took the second.", "--timezone UTC"
        ).tell()
        winter = np.zeros(len(wall), bool)
        local = stamps.tz_localize(zone, ambiguous=winter, nonexistent="shift_forward")
    return (stamps - local.tz_convert(None)).total_seconds().to_numpy()
