"""Take sudden and lasting changes of level out of a record, as when a gauge is moved.

A Gaussian process expects changes of one size throughout. One great step would make it expect them
everywhere, and spoil every fill of the channel.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from ...common import Array, channel_of
from ...tables.panel import Panel, Trace
from ..distribution import Distribution, Draws
from .base import Predict, Transform

FEWEST = 20  # readings in a channel
LASTING = 3  # the fewest readings on each side of a shift
LEAST_JUMP = 5.0  # in large changes, which 5% pass: less would take noise for shifts
MOST = 4  # shifts in a channel, and one more for every thousand readings: with more, it just jumps
WINDOWS = (1, 3, 9)  # readings on each side, of which the steadiest measures a shift


@dataclass(frozen=True, eq=False)
class LevelShifts(Transform):
    """S shifts of level. Each stretch of a channel is raised to the level of its highest one.

    Attributes:
        channel: The channel of each shift [S].
        start: The last time before it [S].
        end: The first time after it [S].
        size: How far the level rose [S].
    """

    kind = "level shifts"

    channel: Array
    start: Array
    end: Array
    size: Array

    @classmethod
    def of(cls, panel: Panel) -> "LevelShifts":
        """Return the shifts in readings along one input, of which there may be none."""
        found = [(c, *one) for c, own in enumerate(panel.traces) for one in _shifts(own.merged)]
        channel, start, end, size = np.array(found).reshape(-1, 4).T
        # Gauges that shift together date the shift for one that was out at the time.
        for shift in range(len(found)):
            within = np.flatnonzero((start >= start[shift]) & (end <= end[shift]))
            sharpest = within[np.argmin((end - start)[within])]
            start[shift] = start[sharpest]
            end[shift] = end[sharpest]
        return cls(channel.astype(int), start, end, size)

    def forward(self, panel: Panel) -> Panel:
        """Return the readings on one level. Positive ones stay positive."""
        return replace(panel, y=panel.y - self._offset(panel.x, 0.5)) if len(self.size) else panel

    def back(self, predict: Predict, x: Array) -> Distribution:
        """Return the distribution with the shifts put back.

        A shift between two readings is as likely at one moment as at another. So a hole there has
        the level of the nearer side, and an interval that reaches to the other.
        """
        inner = predict(x)
        if not len(self.size):
            return inner

        def quantile(z: Array | float) -> Array:
            return inner.quantile(z) + self._offset(x, ndtr(z))

        def draw(count: int, seed: int) -> Draws:
            values, z = inner.draw(count, seed)
            return values + self._offset(x, np.random.default_rng([seed, 2]).random((count, 1))), z

        return Distribution(inner.moments, quantile, draw)

    def given(self, panel: Panel) -> "LevelShifts":
        """Return the shifts of these readings, since a shift belongs to its own record.

        Like the search for outliers, this looks at a new table by the rules of the day.
        """
        return self.of(panel)

    def _offset(self, x: Array, share: Array | float) -> Array:
        """Return the quantile `share` [..., M] of how far each point is above the highest level."""
        share = np.broadcast_to(share, (*np.shape(share)[:-1], len(x)))
        found = np.zeros(share.shape)
        channel = channel_of(x)
        for c in np.unique(self.channel):
            rows = np.flatnonzero(channel == c)
            own = self.channel == c
            found[..., rows] = -np.cumsum(self.size[own]).max(initial=0)
            for start, end, size in zip(
                self.start[own], self.end[own], self.size[own], strict=True
            ):
                chance = (x[rows, 0] - start) / (end - start)
                needed = 1 - share[..., rows] if size > 0 else share[..., rows]
                found[..., rows] += size * (chance > needed)
        return found


def _shifts(own: Trace) -> list[tuple[float, float, float]]:
    """Return the last time before each of a channel's shifts, the first after it, and its size."""
    times = own.inputs[:, 0]
    moved = np.diff(own.values) != 0
    if len(times) < FEWEST or moved.sum() < FEWEST // 2:
        return []
    lag = len(times) // 10
    slope = np.median((own.values[lag:] - own.values[:-lag]) / (times[lag:] - times[:-lag]))
    level = own.values - slope * (times - times[0])
    change = np.abs(np.diff(level))
    large = np.quantile(change[moved], 0.95, method="lower") + 1e-9 * np.ptp(own.values)
    most = MOST + len(times) // 1000
    jumps = np.flatnonzero(change > LEAST_JUMP * large).tolist()
    if len(jumps) > 10 * most:
        return []
    steps = np.rint(np.diff(times) / own.step)
    jumps = [at for at in jumps if _stands_out(level, at, steps[at])]
    # A jump is judged only as far as the next, so it is judged again if that one is rejected.
    while (lasting := [at for at in jumps if _lasts(level, at, jumps)]) != jumps:
        jumps = lasting
    sizes = [_size(level, at) for at in jumps]
    if not 0 < len(jumps) <= most:
        return []
    # A burst of wild readings may pass for shifts that do not add up, and so leave a false one.
    offset = np.cumsum(np.bincount(np.add(jumps, 1), sizes, len(level)))
    if _roughness(level - offset) >= _roughness(level):
        return []
    return [(times[at], times[at + 1], size) for at, size in zip(jumps, sizes, strict=True)]


def _roughness(level: Array) -> float:
    """Return how much the mean changes from each twentieth of a record to the next."""
    return float(np.var(np.diff([part.mean() for part in np.array_split(level, FEWEST)])))


def _stands_out(level: Array, at: int, steps: float) -> bool:
    """Return whether a jump over so many steps is far beyond the changes over as long a time."""
    if steps <= 1:
        return True
    sides = level[: at + 1], level[at + 1 :]
    lag = int(min(steps, max(map(len, sides)) // 2))
    changes = np.concatenate([side[lag:] - side[:-lag] for side in sides])
    large = np.quantile(np.abs(changes), 0.95) * steps / lag
    return bool(abs(level[at + 1] - level[at]) > LEAST_JUMP * large)


def _lasts(level: Array, at: int, jumps: list[int]) -> bool:
    """Return whether the readings keep to their own side of a jump, for a good while or for good.

    A flood recedes and a spike comes back, so neither does.
    """
    reach = max(len(level) // 10, 10)
    first = max([at - reach, -1, *(one for one in jumps if one < at)]) + 1
    last = min([at + reach, len(level) - 1, *(one for one in jumps if one > at)])
    before = level[first : at + 1]
    after = level[at + 1 : last + 1]
    if min(len(before), len(after)) < LASTING:
        return False
    jump = after[0] - before[-1]
    wander = max(np.ptp(np.quantile(side, [0.1, 0.9])) for side in (before, after))
    return bool(2 * wander < abs(jump) and (np.median(after) - np.median(before)) / jump > 0.6)


def _size(level: Array, at: int) -> float:
    """Return a shift's size, from the means of as many readings as measure a change best."""
    sums = np.append(0, np.cumsum(level))
    measured = []
    for window in WINDOWS:
        if window <= min(at + 1, len(level) - at - 1):
            means = (sums[window:] - sums[:-window]) / window
            changes = means[window:] - means[:-window]
            measured.append((np.median(np.abs(changes)), changes[at + 1 - window]))
    return float(min(measured)[1])
