"""Fit a running total as its rate of rise, and add predicted rates up into totals again."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from ...common import Array, channel_of
from ...common.kinds import TOTAL, Kind
from ...common.stored import transient
from ...inference.prediction import Prediction
from ...tables.panel import Panel
from ..distribution import Distribution, Draws
from .base import Predict, Transform
from .meters import Meter, Route

FEWEST_DRAWS = 16


@dataclass(frozen=True, eq=False)
class Totals(Transform):
    """The recoding of a panel's running totals. Predicted totals run on past a rollover.

    Attributes:
        channels: Their channels' numbers.
        steps: The usual time between the readings of each.
        lifts: What is added to the rates of each, which is 0 unless logarithms must be taken.
        most_draws: The most draws that an interval rests on.
        most_drawn: The most values that those draws may cost.
        panel: The readings that predictions start from and meet.
    """

    kind = "totals"

    channels: list[int]
    steps: list[float]
    lifts: list[float]
    most_draws: int = 200
    most_drawn: float = 2e7
    panel: Panel = transient()

    @classmethod
    def of(cls, panel: Panel, log: bool) -> "Totals | None":
        """Return the recoding of the totals that ever rise, or None if there are none.

        `log` says whether logarithms will be taken.
        """
        found = cls([], [], [], panel=panel)
        for c in np.flatnonzero([kind.form == TOTAL for kind in panel.kinds]).tolist():
            step = panel.traces[c].step or 1.0
            rates = Meter.of(panel.traces[c], step).rates()[1]
            if np.any(rates > 0):
                found.channels.append(c)
                found.steps.append(step)
                found.lifts.append(float(rates.mean()) / 10 if log else 0.0)
        return found if found.channels else None

    @cached_property
    def meters(self) -> dict[int, Meter]:
        """The readings of each total, by its channel's number."""
        pairs = zip(self.channels, self.steps, strict=True)
        return {c: Meter.of(self.panel.traces[c], step) for c, step in pairs}

    def given(self, panel: Panel) -> "Totals":
        """Return the recoding whose predictions meet these readings."""
        return replace(self, panel=panel)

    def forward(self, panel: Panel) -> Panel:
        """Return the readings with each total's rises per step in its place."""
        names = list(panel.names)
        kinds = list(panel.kinds)
        sigma = np.zeros(len(panel.y)) if panel.sigma is None else panel.sigma
        parts = [np.column_stack([panel.x, panel.y, sigma])[~np.isin(panel.channel, self.channels)]]
        for c, step, lift in zip(self.channels, self.steps, self.lifts, strict=True):
            names[c] += " (rise per step)"
            kinds[c] = Kind(low=lift, stated=True, likelihood=kinds[c].likelihood)
            if len(panel.traces[c].values):
                meter = Meter.of(panel.traces[c], step)
                rows, rates = meter.rates()
                own = np.flatnonzero(panel.channel == c)
                own = own[np.argsort(panel.x[own, 0], kind="stable")]
                errors = np.interp(meter.times, panel.x[own, 0], sigma[own])
                errors = np.hypot(errors[rows], errors[rows - 1])
                number = np.full(len(rows), c)
                parts.append(np.column_stack([meter.times[rows], number, rates + lift, errors]))
        found = np.vstack(parts)
        found = found[np.argsort(found[:, 1], kind="stable")]
        return replace(
            panel,
            x=found[:, :2],
            y=found[:, 2],
            sigma=None if panel.sigma is None else found[:, 3],
            names=tuple(names),
            kinds=tuple(kinds),
        )

    def back(self, predict: Predict, x: Array) -> Distribution:
        """Return the distribution in which each total follows its rates from reading to reading.

        A total that is asked about needs a reading.
        """
        channel = channel_of(x)
        plain = np.flatnonzero(~np.isin(channel, self.channels))
        asked = [c for c in self.channels if np.any(channel == c)]
        if not asked:
            return predict(x)
        rows = [np.flatnonzero(channel == c) for c in asked]
        routes = [self.meters[c].route(x[own, 0]) for c, own in zip(asked, rows, strict=True)]
        knots = [
            np.column_stack([route.knots, np.full(len(route.knots), c)])
            for c, route in zip(asked, routes, strict=True)
        ]
        size = len(self.panel.y) + len(plain) + sum(map(len, knots))
        count = int(np.clip(self.most_drawn / size, FEWEST_DRAWS, self.most_draws))
        lifts = [self.lifts[self.channels.index(c)] for c in asked]
        paths = _Paths(routes, lifts, predict(np.vstack(knots)), count)
        whole = predict(np.vstack([x[plain], *knots])) if len(plain) else paths.rates
        order = np.argsort(np.concatenate([plain, *rows]))

        def quantile(z: Array | float) -> Array:
            assert isinstance(z, float)
            return np.append(whole.quantile(z)[: len(plain)], paths.quantile(z))[order]

        def draw(count: int, seed: int) -> Draws:
            values, z = whole.draw(count, seed)
            totals = paths.totals(values[:, len(plain) :], z[:, len(plain) :])
            deviates = np.hstack([z[:, : len(plain)], np.zeros_like(totals)])
            return np.hstack([values[:, : len(plain)], totals])[:, order], deviates[:, order]

        unknown = np.full(len(x) - len(plain), np.nan)
        totals = Prediction(unknown, unknown, np.zeros(len(unknown), dtype=bool))
        moments = Prediction.joined([whole.moments[np.arange(len(plain))], totals])
        return Distribution(moments[order], quantile, draw)


@dataclass(frozen=True)
class _Paths:
    """The totals along some routes, whose knots' rates have one joint distribution."""

    routes: list[Route]
    lifts: list[float]
    rates: Distribution
    count: int

    def totals(self, rates: Array, z: Array) -> Array:
        """Return the totals [count, m] for drawn rates [count, K] and their deviates."""
        edges = np.cumsum([len(route.knots) for route in self.routes])[:-1]
        parts = zip(
            self.routes, self.lifts, np.hsplit(rates, edges), np.hsplit(z, edges), strict=True
        )
        found = [
            route.totals(np.maximum(own - lift, 0), np.exp(3 * deviates.clip(-2, 2)))
            for route, lift, own, deviates in parts
        ]
        return np.hstack(found)

    def quantile(self, z: float) -> Array:
        """Return the totals [m] of the mean rates for z = 0, and else a quantile of the draws."""
        if z == 0:
            return self._expected
        seen = min(abs(z), ndtri(1 - 2 / self.count))  # the furthest that so many draws show
        reach = np.quantile(self._drawn, ndtr(np.sign(z) * seen), axis=0) - self._expected
        found = self._expected + np.maximum(np.sign(z) * reach, 0) * z / seen
        edges = np.cumsum([len(route.place) for route in self.routes])[:-1]
        parts = zip(self.routes, np.split(found, edges), strict=True)
        return np.hstack([route.tidied(own, z) for route, own in parts])

    @cached_property
    def _expected(self) -> Array:
        nodes = ndtri((np.arange(25) + 0.5) / 25)  # deviates of equal probability
        mean = np.mean([self.rates.quantile(float(z)) for z in nodes], axis=0)[None]
        return self.totals(mean, np.zeros_like(mean))[0]

    @cached_property
    def _drawn(self) -> Array:
        return self.totals(*self.rates.draw(self.count, 0))
