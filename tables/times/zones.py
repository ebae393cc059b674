"""Convert times on the wall clock to UTC, by their own offsets or by a named zone."""

import numpy as np
import pandas as pd

from ...common import Array, InputError, logger
from ..cells import point_at
from .calendar import to_timestamps
from .fields import Wall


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
        logger.warning("Some times fall in the hour that the clocks repeat: took the second.")
        winter = np.zeros(len(wall), bool)
        local = stamps.tz_localize(zone, ambiguous=winter, nonexistent="shift_forward")
    return (stamps - local.tz_convert(None)).total_seconds().to_numpy()
