"""Take out what happens on special days, such as Christmas or the month's end, and put it back."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...common import Array, channel_of
from ...common.findings import Finding
from ...common.kinds import NUMBER
from ...common.stored import transient
from ...tables.panel import Panel, Trace
from ...tables.schedule import WEEK
from ...tables.times import DAY
from ...tables.times.calendar import to_local
from ..distribution import Distribution
from ..findings import SpecialDaysFound
from ..special_days import Recurring, departures, special_days
from .base import Predict, Transform

EXPLAINED = 2.0  # usual departures: a driver that is so odd on a day is left to account for it


@dataclass(frozen=True)
class Effect:
    """What one special day does: a channel is then `offset` plus `factor` times its ordinary value.

    Attributes:
        channel: The channel's number.
        day: The day.
        offset: The offset.
        factor: The factor.
        mean: The mean change that they make.
        doubt: The standard deviation that is added on such a day, if it has no reading.
    """

    channel: int
    day: Recurring
    offset: float
    factor: float
    mean: float
    doubt: float

    @classmethod
    def fit(cls, channel: int, day: Recurring, days: Array, y: Array, usual: Array) -> "Effect":
        """Fit a shift, a ratio or a level of its own, whichever suits the day's readings best.

        `usual` [n] has what each of the readings y [n] would be on an ordinary day.
        """
        on = day.on(days)
        noise = np.median((y - usual)[~on] ** 2) / 0.455  # the median of a squared Gaussian
        turns, y, usual = len(np.unique(days[on])), y[on], usual[on]
        forms = [(np.mean(y - usual), 1.0), (y.mean(), 0.0)]
        if usual.min() > 0 and y.min() >= 0:
            forms.append((0.0, y.sum() / usual.sum()))
        errors = [np.mean((y - offset - factor * usual) ** 2) for offset, factor in forms]
        offset, factor = map(float, forms[np.argmin(errors)])
        # A few turns can agree by chance, and the effect itself is known only so well.
        variance = (turns * min(errors) + noise) / turns * (1 + 1 / turns)
        doubt = np.sqrt(max(variance - factor**2 * noise, variance / (turns + 1)))
        return cls(channel, day, offset, factor, float(np.mean(y - usual)), float(doubt))


@dataclass(frozen=True, eq=False)
class SpecialDays(Transform):
    """The special days of a dated panel.

    Attributes:
        origin: The time 0, in seconds since 1970.
        zone: The zone whose midnight ends a day, if the times have one.
        effects: The days and what they do. A day that is in several counts for the first.
        weeks: The same time so many weeks away shows what is ordinary.
        panel: The readings that this is read from.
    """

    kind = "special days"

    origin: float
    zone: str | None
    effects: tuple[Effect, ...] = ()
    weeks: tuple[int, ...] = (-3, -2, -1, 1, 2, 3)
    panel: Panel = transient()

    @classmethod
    def of(cls, panel: Panel) -> "SpecialDays | None":
        """Return the special days of readings along a date, or None if they have none."""
        assert panel.axis is not None
        found = cls(panel.axis.origin, panel.axis.zone, panel=panel)
        effects = []
        for c, own in enumerate(panel.traces):
            days = found._days(own.inputs)
            plain = panel.kinds[c].form == NUMBER and not panel.kinds[c].discrete
            special = special_days(days, own.values) if plain else []
            usual = found._ordinary(own, own.inputs) if special else own.values
            left = ~np.isnan(usual)
            for day in special:
                if not found._is_driven(day) and np.sum(day.on(days) & left) > 1:
                    effects.append(Effect.fit(c, day, days[left], own.values[left], usual[left]))
                left &= ~day.on(days)
        return replace(found, effects=tuple(effects)) if effects else None

    def forward(self, panel: Panel) -> Panel:
        """Return the readings as they would have been on ordinary days. Positive ones stay so."""
        y = panel.y.copy()
        for effect, rows in self._rows(panel.x):
            y[rows] -= np.nan_to_num(self._change(effect, panel.x[rows]), nan=effect.mean)
            own = self.panel.traces[effect.channel].values
            if len(own) and own.min() > 0:
                y[rows] = np.maximum(y[rows], own.min() / 2)
        return replace(panel, y=y)

    def back(self, predict: Predict, x: Array) -> Distribution:
        """Return the distribution with the special days put back."""
        offset, doubt = np.zeros((2, len(x)))
        factor = np.ones(len(x))
        for effect, rows in self._rows(x):
            read = np.isin(
                self._days(x[rows]), self._days(self.panel.traces[effect.channel].inputs)
            )
            # On a day that has readings, a hole is moved back as far as they were moved.
            change = np.nan_to_num(self._change(effect, x[rows]), nan=effect.mean)
            offset[rows] = np.where(read, change, effect.offset)
            factor[rows] = np.where(read, 1, effect.factor)
            doubt[rows] = np.where(read, 0, effect.doubt)
        return predict(x).mapped(lambda values: offset + factor * values).widened(doubt)

    def given(self, panel: Panel) -> "SpecialDays":
        """Return the same effects, for other readings."""
        return replace(self, panel=panel)

    @property
    def findings(self) -> list[Finding]:
        """The days, for each set of channels that has the same ones."""
        days: dict[int, list[str]] = {}
        for effect in self.effects:
            days.setdefault(effect.channel, []).append(str(effect.day))
        names: dict[tuple[str, ...], list[str]] = {}
        for c, own in days.items():
            names.setdefault(tuple(sorted(own)), []).append(self.panel.names[c])
        return [SpecialDaysFound(some, list(own)) for own, some in names.items()]

    def _days(self, x: Array) -> Array:
        return to_local(x[:, 0] + self.origin, self.zone) // DAY

    def _rows(self, x: Array) -> list[tuple[Effect, Array]]:
        """Return the effects that hold at some of the points x [M, 2], each with those rows."""
        days, channel = self._days(x), channel_of(x)
        found = []
        for effect in self.effects:
            rows = np.flatnonzero(channel == effect.channel)
            rows = rows[effect.day.on(days[rows])]
            channel[rows] = -1
            found += [(effect, rows)] * bool(len(rows))
        return found

    def _change(self, effect: Effect, x: Array) -> Array:
        """Return what an effect adds [m], or NaN where no reading shows the ordinary value."""
        usual = self._ordinary(self.panel.traces[effect.channel], x[:, :1])
        return effect.offset + (effect.factor - 1) * usual

    def _ordinary(self, own: Trace, inputs: Array) -> Array:
        around = [own.at(inputs + weeks * WEEK, own.step) for weeks in self.weeks]
        return pd.DataFrame(np.transpose(around)).median(axis=1).to_numpy()

    def _is_driven(self, day: Recurring) -> bool:
        """Return whether some driver is odd on a day too, as a list of holidays would be."""
        for driver in self.panel.drivers:
            days, odd = departures(self._days(driver.times[:, None]), driver.values)
            on = day.on(days)
            if on.any() and abs(np.median(odd[on])) > EXPLAINED:
                return True
        return False
