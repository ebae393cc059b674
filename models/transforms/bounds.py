"""Keep each channel within its bounds, with a real chance of being exactly at one.

A bound that was only guessed gives way to evidence. Any reading beyond it removes it. Unless the
readings bear it out, it is also lifted in each gap where the model, or a channel that reads much
the same, is clearly beyond it.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from ...common import Array, channel_of
from ...common.host import one_thread
from ...common.kinds import GAUSSIAN
from ...common.stored import transient
from ...inference.prediction import Z95
from ...tables.panel import Panel, Trace, traces_of
from ...tables.values.evidence import attests
from ..distribution import Distribution, Draws
from .base import Predict, Transform
from .point_masses import PointMass

ALIKE = 0.6  # two channels read much the same if they differ by under so many deviations
COMPARED = 2000  # the most readings that this is judged on


@dataclass(frozen=True, eq=False)
class Bounds(Transform):
    """The bounds of a panel's C channels.

    Attributes:
        limits: The lower and the upper bound of each [C, 2], which may be infinite.
        stated: Whether the user gave them [C]. Those that were only recognised give way.
        unit: The length [D] of each input that the point masses count as 1.
        masses: The regressions of the channels that are often at a bound.
        doubtful: Whether each bound [C, 2] is a guess that the readings do not bear out. In a model
            of format 2 it is None, and none is.
        panel: The readings that those regressions read.
    """

    kind = "bounds"

    limits: Array
    stated: Array
    unit: Array
    masses: tuple[PointMass, ...] = ()
    doubtful: Array | None = None
    panel: Panel = transient()

    @classmethod
    @one_thread()
    def of(cls, panel: Panel, seed: int) -> "Bounds | None":
        """Return the bounds of the panel's kinds with their point masses, or None with none."""
        limits = np.array([kind.bounds for kind in panel.kinds])
        if np.isinf(limits).all():
            return None
        extent = np.ptp(panel.x[:, :-1], axis=0)
        stated = np.array([kind.stated for kind in panel.kinds])
        doubtful = np.isfinite(limits) & ~stated[:, None]
        for c, side in np.argwhere(doubtful):
            doubtful[c, side] = not attests(panel.traces[c].values, limits[c, side])
        unit = np.where(extent > 0, extent / 2, 1.0)
        found = cls(limits, stated, unit, doubtful=doubtful, panel=panel)
        rng = np.random.default_rng(seed)
        clipped = found.forward(panel).y
        masses = []
        for side, bounds in enumerate(limits.T):
            for c in np.unique(panel.channel[clipped == bounds[panel.channel]]).tolist():
                if panel.kinds[c].likelihood in (None, GAUSSIAN):
                    masses.append(PointMass.fit(found._traces, c, side, float(bounds[c]), rng))
        return replace(found, masses=tuple(filter(None, masses)))

    def forward(self, panel: Panel) -> Panel:
        """Return the readings, of which any beyond a stated bound count as being at it."""
        if not self.stated.any():
            return panel
        return replace(panel, y=panel.y.clip(*self.limits[panel.channel].T))

    def given(self, panel: Panel) -> "Bounds":
        """Return the bounds without any recognised one that these readings pass."""
        limits = self.limits.copy()
        free = ~self.stated[panel.channel]
        limits[panel.channel[free & (panel.y < limits[panel.channel, 0])], 0] = -np.inf
        limits[panel.channel[free & (panel.y > limits[panel.channel, 1])], 1] = np.inf
        masses = tuple(one for one in self.masses if one.bound in limits[one.channel])
        return replace(self, limits=limits, masses=masses, panel=panel)

    def back(self, predict: Predict, x: Array) -> Distribution:
        """Return the distribution within the bounds, with the chance of being at each."""
        channel = channel_of(x)
        free = predict(x)
        low, high = self._in_force(free, x)
        shift = self._shift(free, channel, low, high)
        clipped = free.mapped(lambda values: (values + shift).clip(low, high))
        masses = [one for one in self.masses if np.any(channel == one.channel)]
        if not masses:
            return clipped
        chances = self._chances(masses, free, x)
        under, over = ndtri(chances)

        def with_masses(values: Array, z: Array | float) -> Array:
            z = np.broadcast_to(z, values.shape)
            for mass in masses:
                # The likelier the bound, the less the model's tail says of the values beyond it.
                rows = channel == mass.channel
                chance = chances[mass.side, rows]
                outward = -z[..., rows] if mass.side else z[..., rows]
                amounts = mass.quantile(chance, ndtr(outward))
                values[..., rows] += chance * (amounts - values[..., rows])
            return np.where(z < under, low, np.where(-z < over, high, values))

        def draw(count: int, seed: int) -> Draws:
            values, z = clipped.draw(count, seed)
            return with_masses(values, z), z

        return Distribution(free.moments, lambda z: with_masses(clipped.quantile(z), z), draw)

    def _in_force(self, free: Distribution, x: Array) -> Array:
        """Return the bounds [2, M] at the points, less a doubtful one in a gap that defies it."""
        channel = channel_of(x)
        limits = self.limits[channel].T
        if self.doubtful is None or not self.doubtful[channel].any():
            return limits
        _, lower, upper = free.interval()
        defied = np.array([upper < limits[0], lower > limits[1]]) & self.doubtful[channel].T
        if self.panel.along is not None:  # a trend that is merely carried on is no evidence
            defied &= x[:, self.panel.along] <= self.panel.x[:, self.panel.along].max()
        for c, side in np.argwhere(self.doubtful):
            rows = channel == c
            defied[side, rows] |= self._passed_next_door(c, side, x[rows, :-1])
        if defied.any():
            gap = self.panel.gaps(x)
            limits[0, np.isin(gap, gap[defied[0]])] = -np.inf
            limits[1, np.isin(gap, gap[defied[1]])] = np.inf
        return limits

    def _passed_next_door(self, c: int, side: int, points: Array) -> Array:
        """Return where [m] a channel that reads much as channel c does is beyond c's bound."""
        found = np.zeros(len(points), dtype=bool)
        outward = 1 if side else -1
        bound = outward * self.limits[c, side]
        own = self._traces[c]
        passing = np.flatnonzero(outward * self._extremes[side] > bound)
        for other in (self._traces[k] for k in passing if len(points) and len(own.values)):
            if _alike(own, other):
                found |= outward * other.at(points / self.unit, other.step) > bound
        return found

    @cached_property
    def _extremes(self) -> Array:
        """Each channel's lowest reading and its highest [2, C]."""
        values = [one.values for one in self._traces]
        return np.array([(one.min(initial=np.inf), one.max(initial=-np.inf)) for one in values]).T

    def _shift(self, free: Distribution, channel: Array, low: Array, high: Array) -> Array:
        """Return the moves [M] that bring medians from beyond a guessed bound to it.

        Cutting alone could leave an interval no width, which only a point mass can justify.
        """
        loose = ~self.stated[channel] & (self.doubtful is not None)
        median = free.quantile(0.0)
        shift = np.where(loose, median.clip(low, high) - median, 0.0)
        for mass in self.masses:
            beyond = shift < 0 if mass.side else shift > 0
            shift[beyond & (channel == mass.channel)] = 0
        return shift

    @one_thread()
    def _chances(self, masses: list[PointMass], free: Distribution, x: Array) -> Array:
        """Return the probability [2, M] that each point is at either bound."""
        found = np.zeros((2, len(x)))
        value, *ends = free.interval()
        for mass in masses:
            rows = x[:, -1] == mass.channel
            end = ends[mass.side][rows]
            # The model knows more than the regression where its own interval is clear of the bound.
            clear = np.maximum(mass.bound - end if mass.side else end - mass.bound, 0)
            clear *= Z95 / np.maximum(np.abs(value[rows] - end), 1e-100)
            chance = mass.chance(self._traces, x[rows, :-1] / self.unit)
            found[mass.side, rows] = chance * np.exp(-(clear**2) / 2)
        return found / np.maximum(found.sum(axis=0), 1)

    @cached_property
    def _traces(self) -> list[Trace]:
        panel = self.forward(self.panel)
        return traces_of(panel.x / np.append(self.unit, 1), panel.y, panel.channels)


def _alike(own: Trace, other: Trace) -> bool:
    """Return whether two channels read much the same, where both have readings."""
    rows = slice(None, None, len(own.values) // COMPARED + 1)
    difference = other.at(own.inputs[rows], other.step) - own.values[rows]
    difference = difference[~np.isnan(difference)]
    return len(difference) > 2 and np.sqrt(np.mean(difference**2)) < ALIKE * own.values.std()
