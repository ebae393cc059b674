"""Find where a channel is far outside its own record while no other is, and keep it from them.

Such readings may be real, so the channel's own holes are still filled from them. But nothing has
been learned of what the other channels do when it is there, and a straight line would be a guess.
"""

from dataclasses import dataclass

import numpy as np

from ...common import Array, channel_of
from ...common.kinds import NUMBER
from ...tables.panel import Panel, Trace
from ...tables.values.faults import stretches
from ..transforms import LevelShifts
from .extremes import FENCE, agrees, outside
from .sensor import FEWEST, quantiles

FAR = 0.25  # beyond all the channel's other readings, as a multiple of their range
SHORT = 300  # readings: with fewer, the range is less known, and the margin is wider
LIKE = 0.5  # of a stretch's distance: a few others that go as far may be the same fault again
FEW = 5  # such stretches
REACH = 48  # steps on each side of a stretch in which it would sway the other channels


@dataclass(frozen=True)
class LoneStretch:
    """The times from `start` to `end` in which one channel, and no other, is far out."""

    channel: int
    start: float
    end: float


def lone_stretches(panel: Panel) -> list[LoneStretch]:
    """Return the lone stretches of some readings. A level that shifts for good is none."""
    if panel.x.shape[1] > 2 or panel.channels == 1 or not _found(panel):
        return []
    return _found(LevelShifts.of(panel).forward(panel))


def inside(lone: list[LoneStretch], x: Array) -> Array:
    """Return which of the points x [M, 2] lie in one of the stretches."""
    found, channel = np.zeros(len(x), dtype=bool), channel_of(x)
    for one in lone:
        found |= (channel == one.channel) & (x[:, 0] >= one.start) & (x[:, 0] <= one.end)
    return found


def swayed(lone: list[LoneStretch], panel: Panel, x: Array) -> Array:
    """Return which points x [M, 2] are near another channel's stretch, and none of their own."""
    others, own = np.zeros((2, len(x)), dtype=bool)
    for one in lone:
        reach = REACH * panel.traces[one.channel].step
        near = (x[:, 0] >= one.start - reach) & (x[:, 0] <= one.end + reach)
        others |= near & (channel_of(x) != one.channel)
        own |= near & (channel_of(x) == one.channel)
    return others & ~own


def furthest_out(panel: Panel, point: Array, but: int) -> tuple[int, float] | None:
    """Return the channel that is furthest outside its fences at a point [D], and its reading."""
    found = []
    for c, own in enumerate(panel.traces):
        if c != but and len(own.values) >= FEWEST and panel.kinds[c].form == NUMBER:
            (value,) = own.at(point[None], reach=3 * own.step)
            low, high = quantiles(own.values, 0.1, 0.9)
            found.append(
                (max(low - value, value - high) / (high - low or own.values.std()), c, value)
            )
    distance, channel, value = max((one for one in found if one[0] > 0), default=(0, 0, 0))
    return (channel, float(value)) if distance > 0.25 else None


def _found(panel: Panel) -> list[LoneStretch]:
    found = []
    for c, own in enumerate(panel.traces):
        if panel.kinds[c].form == NUMBER and not panel.kinds[c].discrete:
            others = [one for one in panel.traces if one is not own]
            for start, end in _far(own):
                if any(agrees(one, start, end) for one in others):
                    continue
                # A frost that comes on gradually is believed, if no other channel was reading.
                witnessed = any(_between(one, start, end).any() for one in others)
                if witnessed or _is_sudden(own, start, end):
                    found.append(LoneStretch(c, start, end))
    return found


def _between(own: Trace, start: float, end: float) -> Array:
    return (own.inputs[:, 0] >= start) & (own.inputs[:, 0] <= end)


def _is_sudden(own: Trace, start: float, end: float) -> bool:
    """Return whether one change at either end of a stretch covers half of the way out to it."""
    places = np.flatnonzero(_between(own, start, end))
    changes = np.diff(own.values[max(places[0] - 1, 0) : places[-1] + 2])
    way = abs(np.median(own.values[places]) - np.median(own.values))
    return bool(np.abs(changes[[0, -1]]).max() > way / 2)


def _far(own: Trace) -> list[Array]:
    """Return the first and the last time of the stretches that are far from all other readings."""
    distances = outside(own)
    first, last = stretches(distances > 0, 3)
    if not len(first):
        return []
    peaks = np.maximum.reduceat(distances, first)
    furthest = np.flatnonzero(peaks > LIKE * peaks.max())
    if len(furthest) > FEW:
        return []
    others = np.ones(len(distances), dtype=bool)
    for at in furthest:
        others[first[at] : last[at]] = False
    least, low, high, most = np.quantile(own.values[others], [0, 0.25, 0.75, 1])
    reach = max(FENCE * (high - low), 1e-6 * np.ptp(own.values))
    margin = FAR * (most - least) * max(SHORT / len(others), 1)
    out = np.zeros(len(others), dtype=bool)
    for beyond, tail in (least - own.values, low - least), (own.values - most, most - high):
        # A long tail, as floods and rain have, is expected to set records by a wide margin.
        out |= beyond > margin * max(tail / reach, 1) ** 2
    far = [at for at in furthest if out[first[at] : last[at]].any()]
    return [own.inputs[[first[at], last[at] - 1], 0] for at in far]
