"""Recode each channel's readings as the channels that a Gaussian process is fitted to.

Those keep the numbers of the table's C channels. The sines of the angles come after them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...common import Array, channel_of, usual_step
from ...common.kinds import ANGLE, NUMBER, TOTAL, TURN, Kind, mean_direction, nearest_turn
from ...inference.data import rows_by_channel
from .angles import components
from .totals import Meter

Readings = tuple[Array, Array, Array | None]  # points [N, D + 1], values [N] and known errors [N]


@dataclass(frozen=True, eq=False)
class Coding:
    """How one channel is recoded.

    Attributes:
        kind: What it holds.
        shift: For an angle, the direction that it is measured from. For a total, what is added to
            its rate, which is 0 unless logarithms must be taken.
        step: For a total, the usual time between its readings.
        sine: For an angle, the number of its sine's channel. With None, which is for kernels that
            take no more channels, the angle itself is fitted, within half a turn of `shift`.
        readings: Its readings [n, D + 1], with the value last, if the fit does not hold them.
    """

    kind: Kind
    shift: float = 0.0
    step: float = 0.0
    sine: int | None = None
    readings: Array | None = None

    @classmethod
    def of(cls, kind: Kind, times: Array, values: Array, log: bool) -> "Coding":
        """Return the coding of a channel's readings [n]. `log` says if logarithms are taken."""
        if kind.form == ANGLE:
            return cls(kind, mean_direction(values))
        if kind.form == NUMBER:
            return cls(kind)
        coding = cls(kind, 0.0, usual_step(times) or 1.0, None, np.column_stack([times, values]))
        rates = coding.meter.rates()[1]
        if not np.any(rates > 0):
            return cls(Kind())
        return replace(coding, shift=log * float(rates.mean()) / 10)

    @cached_property
    def meter(self) -> Meter:
        """A total's readings. Of several at one time, the highest counts."""
        assert self.readings is not None
        times, values = self.readings[np.lexsort(self.readings.T[::-1])].T
        last = np.diff(times, append=np.inf) > 0
        return Meter(times[last], values[last], self.step)

    @property
    def suffix(self) -> str:
        """What follows the channel's name, where reports speak of its fitted channel."""
        if self.sine:
            return " (cosine)"
        return " (rise per step)" if self.kind.form == TOTAL else ""

    @property
    def bounds(self) -> tuple[float, float]:
        """The bounds of its fitted channel."""
        return (self.shift, np.inf) if self.kind.form == TOTAL else self.kind.bounds

    def recoded(self, x: Array, y: Array, sigma: Array) -> list[tuple[Array, Array, Array]]:
        """Return its readings as those of its fitted channel, and of its sine's if it has one."""
        if self.kind.form == NUMBER or not len(y):
            return [(x, y.clip(*self.kind.bounds), sigma)]
        if self.kind.form == TOTAL:
            meter = self.meter
            (rows, rates), order = meter.rates(), np.argsort(x[:, 0], kind="stable")
            errors = np.interp(meter.times, x[order, 0], sigma[order])
            errors = np.hypot(errors[rows], errors[rows - 1])
            points = np.column_stack([meter.times[rows], np.full(len(rows), x[0, 1])])
            return [(points, rates + self.shift, errors)]
        if self.sine is None:
            return [(x, nearest_turn(y - self.shift, TURN), sigma)]
        cosine, sine = components(y - self.shift)
        errors = np.radians(sigma) / 2**0.5
        return [(x, cosine, errors), (on_channel(x, self.sine), sine, errors)]


def recoded(codings: Sequence[Coding], x: Array, y: Array, sigma: Array | None) -> Readings:
    """Return the readings of all the channels as the fit takes them."""
    # No reading is beyond a bound that was recognised.
    if all(one.kind.form == NUMBER and not one.kind.stated for one in codings):
        return x, y, sigma
    errors = np.zeros(len(y)) if sigma is None else sigma
    groups = zip(codings, rows_by_channel(channel_of(x), len(codings)), strict=True)
    parts = [one.recoded(x[rows], y[rows], errors[rows]) for one, rows in groups]
    ordered = [one[0] for one in parts] + [one[1] for one in parts if len(one) > 1]
    x, y, errors = map(np.concatenate, zip(*ordered, strict=True))
    return x, y, None if sigma is None else errors


def bounds_by_channel(codings: Sequence[Coding], channels: int) -> Array:
    """Return the bounds [channels, 2] of all the fitted channels. The sines have none."""
    free = [Kind().bounds] * (channels - len(codings))
    return np.array([one.bounds for one in codings] + free)


def on_channel(x: Array, channel: int) -> Array:
    """Return the same places as the points x [M, D + 1], on another channel."""
    return np.column_stack([x[:, :-1], np.full(len(x), channel)])
