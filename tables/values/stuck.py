"""Find where a sensor was stuck: at one value, for far longer than it otherwise holds one."""

import numpy as np

from ...common import Array
from ...common.kinds import NUMBER, Kind
from ..observations import Channel
from .evidence import bounds_of, is_signed

SHORTEST = 10  # readings
LONGER = 5  # times the longest hold that is not stuck, and twice that if it too is a long one
FEWEST = 20  # other holds, to show what is usual
HABIT = 5  # this many holds of one length are how the record was made, as when a day is repeated


def stuck_readings(channel: Channel, kind: Kind, times: Array, values: Array) -> Array:
    """Return which of a channel's readings [n], in the order of their times [n], are stuck.

    A value at a bound never is, so nights and dry spells are not. Nor is an angle of 0°, if it
    occurs at other times too: that is how a vane reports a calm.
    """
    starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    lengths, stuck = np.diff(starts, append=len(values)), np.zeros(len(starts), dtype=bool)
    if len(starts) > FEWEST and lengths.max() >= SHORTEST:
        long = np.repeat(lengths >= lengths.max() / 2, lengths)
        free = np.flatnonzero(~np.isin(values[starts], _bounds(channel, kind, values, long)))
        free = free[np.argsort(-lengths[free], kind="stable")]
        ranked = lengths[free[: max(len(free) - FEWEST, 0)][: 4 + len(free) // 50]]
        needed = LONGER * ranked[1:] * np.where(ranked[1:] >= SHORTEST, 2, 1)
        (drops,) = np.nonzero(ranked[:-1] >= np.maximum(needed, SHORTEST))
        if len(drops):
            holds = free[: drops[-1] + 1]
            spans = times[starts[holds] + lengths[holds] - 1] - times[starts[holds]]
            alike = np.abs(spans - np.median(spans)) <= 0.15 * np.median(spans)
            stuck[holds] = ~alike if alike.sum() >= max(HABIT, 0.7 * len(holds)) else True
            stuck &= ~_eased_into(values[starts], lengths)
    return np.repeat(stuck, lengths)


def _eased_into(levels: Array, lengths: Array) -> Array:
    """Return which holds have a slow hold beside them, and are one last digit from both neighbours.

    That is how a real quantity comes to rest, as soil does under snow.
    """
    changes = np.abs(np.diff(levels))
    close = np.pad(changes < 1.5 * changes.min(), 1, constant_values=True)
    slow = np.pad(lengths > max(2, 2 * np.median(lengths)), 1)
    return close[:-1] & close[1:] & (slow[:-2] | slow[2:])


def _bounds(channel: Channel, kind: Kind, values: Array, long: Array) -> list[float]:
    """Return the values that may be held for any time. `long` [n] marks the longest holds."""
    if kind.form != NUMBER:
        return [0.0] * bool(np.any(values[~long] == 0))
    found = bounds_of(channel, values).bounds
    rest = values[~long] if np.any(~long) else values
    # A dead sensor also reads 0. It is a bound if the other readings come near it, or return to it.
    positive = np.mean(values < 0) < 0.02  # a few may be wild
    near = rest[rest >= 0].min(initial=np.inf) < 2 * rest.std() or np.diff(values == 0).sum() > 2
    zero = positive and near and not is_signed(channel)
    return [*kind.bounds, *filter(None, found), *[0.0] * bool(zero)]
