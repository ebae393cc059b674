"""Describe where each point lies among the readings, since that decides whom to believe there."""

from dataclasses import dataclass

import numpy as np

from ..common import Array, channel_of, usual_step
from ..common.arrays import Columns, distinct_rows, row_numbers, rows_by_channel
from ..inference.kriging import spacing
from ..tables.panel import NETWORK, Panel, traces_of
from ..tables.places import SPACE

LONG = 0.03  # of the record: a longer gap tests whether the channels' relation drifts


@dataclass(frozen=True)
class Holes(Columns):
    """The facts about M points. Lengths are in steps.

    Attributes:
        channel: Each one's channel [M].
        distance: How far it is from its channel's nearest reading, or else outside the record.
        outside: Whether it lies before the record's start or after its end.
        one_sided: Whether its channel has readings on only one side of it.
        deep: Half the logarithm of how deep it lies in its gap, which is 0 for a lone hole.
        outage: The share of the other channels that have no reading there either.
        long: The logarithm of how many times longer its gap is than a long one, or 0.
    """

    channel: Array
    distance: Array
    outside: Array
    one_sided: Array
    deep: Array
    outage: Array
    long: Array

    @property
    def order(self) -> Array:
        """The class [M] of each one's distance, from 0. Each is three times as far as the last."""
        return np.floor(np.log(self.distance.clip(0.5) / 0.5 + 1e-6) / np.log(3))

    @property
    def peers(self) -> Array:
        """A number [M] that the points of one channel and one order of distance share."""
        return row_numbers(np.column_stack([self.channel, self.order]))


@dataclass(frozen=True, eq=False)
class Ruler:
    """The lengths by which a model measures holes, which are those of the table it was fitted to.

    Attributes:
        step: The length of a step along each input [D].
        span: The record's length in steps. No hole counts as deeper.
        long: The length in steps from which a gap is long.
    """

    step: Array
    span: float
    long: float

    @classmethod
    def of(cls, panel: Panel) -> "Ruler":
        """Return the ruler whose step is the usual distance between the panel's readings."""
        if panel.layout:
            return cls._across(panel)
        extent = np.ptp(panel.x[:, :-1], axis=0)
        extent = np.where(extent > 0, extent, 1.0)
        fullest = panel[panel.channel == panel.counts.argmax()]
        (own,) = traces_of(fullest.x * np.append(1 / extent, 0), fullest.y, 1)
        step = own.merged.step or 1.0
        return cls(extent * step, 1 / step, max(LONG / step, 1.0))

    @classmethod
    def _across(cls, panel: Panel) -> "Ruler":
        """Return the ruler of a layout, which measures within one time or image, and no height."""
        step = np.ones(panel.x.shape[1] - 1)
        if panel.layout == NETWORK:
            step[1:] = spacing(distinct_rows(panel.x[:, 1:-1])[0])
            step[1 + SPACE :] = 1e30
        span = max(float(np.max(np.ptp(panel.x[:, 1:-1], axis=0) / step[1:])), 2.0)
        step[0] = (usual_step(panel.x[:, 0]) or 1.0) / (10 * span)
        return cls(step, span, max(LONG * span, 1.0))

    def beyond(self, panel: Panel, x: Array) -> Array:
        """Return how many steps [M] each point lies before the record or after it, or else 0."""
        if panel.along is None:
            return np.zeros(len(x))
        times, asked = (one[:, panel.along] / self.step[panel.along] for one in (panel.x, x))
        steps = np.maximum(asked - times.max(), times.min() - asked)
        return np.where(steps > 1e-6, steps, 0.0)

    def holes(self, panel: Panel, x: Array) -> Holes:
        """Return the facts about the points x [M, D + 1], among the panel's readings."""
        channel = channel_of(x)
        points = x[:, :-1] / self.step
        readings = panel.x / np.append(self.step, 1)
        distinct, site = distinct_rows(points)
        back, on, present = np.zeros((3, len(x)))
        traces = traces_of(readings, panel.y, panel.channels)
        for own, rows in zip(traces, rows_by_channel(channel, panel.channels), strict=True):
            _, before, after = own.around(distinct)
            back[rows] = before[site[rows]]
            on[rows] = after[site[rows]]
            there = np.minimum(before, after)[site] <= 0.5
            there[rows] = False
            present += there

        beyond = self.beyond(panel, x)
        length = back + on - 1
        if panel.along is not None:
            time = points[:, panel.along]
            first = readings[:, panel.along].min()
            last = readings[:, panel.along].max()
            length = np.minimum(back, time - first + 1) + np.minimum(on, last - time + 1) - 1
        outside = beyond > 0
        closeness = 1 / np.maximum(back, 1e-9) + 1 / np.maximum(on, 1e-9) + 1 / self.span
        others = max(panel.channels - 1, 1)
        return Holes(
            channel=channel,
            distance=np.where(outside, beyond, np.minimum(np.minimum(back, on), self.span)),
            outside=outside,
            one_sided=np.isinf(back + on),
            deep=np.log(2 / closeness).clip(0) / 2,
            outage=(panel.channels - 1 - present) / others,
            long=np.log((length / self.long).clip(1, self.span)),
        )
