"""The channels' response to their drivers, with the main process's own kind on what that leaves.

So it follows the drivers through a long gap or years ahead, and still meets the gap's edges.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from ...common import Array, channel_of
from ...common.host import one_thread
from ...common.stored import learned, restored, transient
from ...inference import Prediction
from ...inference.data import Scaling
from ...inference.trust import Trust
from ...tables.drivers import Driver
from ...tables.panel import Panel
from ..distribution import with_common_part
from ..parallel import logger
from ..predictor import Predictor, Prior, Request
from .driven import Driven

FEWEST = 12  # readings of a channel
# The logit for each factor of e that the drivers take off the error, and the most that count.
TRUST, MOST_SKILL = 2.0, 2.0


@dataclass(frozen=True, eq=False)
class Response(Predictor):
    """The responses of C channels, and a process of their residuals, in standard units.

    Attributes:
        scaling: The map to those units, with the main process's logarithms.
        parts: The response to each set of drivers. A channel that has none is all residual.
        rest: The process of the residuals.
        settling: How surely each channel's residual [C] returns to its mean, from 0 to 1. Far from
            a reading, that share of the process's chance trends is dropped.
        averaged: Over how many draws of forecast drivers the response is averaged.
        whole: The number of readings in the table that the parts were tested on.
    """

    kind = "response to drivers"

    scaling: Scaling
    parts: list[Driven]
    rest: Predictor = learned()
    settling: Array = learned()
    averaged: int = 8
    whole: int = transient(0)

    @classmethod
    def refusal(cls, panel: Panel, request: Request) -> str | None:
        """Refuse a table with no drivers, or with too few readings to learn their effect from."""
        if not _sets(panel):
            return "There are no drivers, or too few readings."
        return super().refusal(panel, request)

    @classmethod
    def candidates(cls, panel: Panel, request: Request, main: Any) -> list[Predictor]:
        """Return it with its regressions tested, and a weight by how much they explain."""
        logger.debug("Learning what the drivers do")
        scaling = Scaling.of(panel.x, panel.y, main.log)
        found = cls(scaling, [], label=cls.kind, panel=panel, whole=len(panel.y))
        rng, sets = np.random.default_rng([request.recipe.seed, 2]), _sets(panel)
        room = 1 / sum(map(len, sets.values()))
        parts = [Driven.of(found._scaled, own, [*key], room, rng) for key, own in sets.items()]
        found = replace(found, parts=parts)
        rest = type(main).candidates(found._residuals, _plain(request), None)[0]
        gain = np.full(panel.channels, -2.0)
        for part in parts:
            skill = np.log(part.errors[2] / part.errors[1]).clip(0, MOST_SKILL)
            gain[list(part.channels)] = TRUST * skill
        return [replace(found, rest=rest, prior=Prior(lone=gain / 3, deep=gain / 3, outside=gain))]

    def fit(self, request: Request) -> "Response":
        """Fit the regressions to the panel, if that is a part of the table, and then the rest."""
        found = self
        if len(self.panel.y) != self.whole:
            found = replace(self, parts=[part.refitted(self._scaled) for part in self.parts])
        rest = found.rest.conditioned(found._residuals).fit(_plain(request))
        settling = np.array([_settling(own.values) for own in found._residuals.traces])
        return found.further(rest=rest, settling=settling)

    @one_thread()
    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the response and its residual, with the doubt about any estimated drivers."""
        channel = channel_of(x)
        rest = self._rest.predict(x, noise)
        mean, variance = rest.mean.copy(), rest.variance.copy()
        for part in self.parts:
            for c, (within, without, _) in zip(part.channels, part.errors.T, strict=True):
                rows = channel == c
                if len(own := self._residuals.traces[c].values) > 1:
                    far = (variance[rows] - np.mean(np.diff(own) ** 2)) / (own.var() + 1e-12)
                    mean[rows] += self.settling[c] * far.clip(0, 1) * (own.mean() - mean[rows])
                # The residuals were fitted too, so they understate the error far from a reading.
                variance[rows] += max(without - within, 0) * np.minimum(variance[rows] / within, 1)
        mean += self._read(self._means, x)
        variance += self._read(self._spreads, x) ** 2
        return self.scaling.prediction(channel, mean, variance)

    def doubt(self, x: Array) -> Array:
        """Return what is added where the drivers leave the range that was seen."""
        return self._read(self._doubts, x)

    def deviates(
        self, x: Array, prediction: Prediction, noise: bool, count: int, rng: Generator
    ) -> Array:
        """Return those of the residuals, with the doubt about estimated drivers common to a gap."""
        rest = self._rest.predict(x, noise)
        z = self._rest.deviates(x, rest, noise, count, rng)
        spread = self._read(self._spreads, x) ** 2
        share = spread / (spread + rest.variance) / 2  # the drivers' errors do not all last
        return with_common_part(z, share, self.panel.gaps(x), rng)

    @property
    def knows_best(self) -> bool:
        """Whether the drivers take a good part off the error of most channels."""
        ratios = np.concatenate([part.errors[1] / part.errors[2] for part in self.parts])
        return bool(np.sum(ratios < 0.7) > self.panel.channels / 2)

    def strange(self, x: Array) -> dict[int, Array]:
        """Return, by a driver's number, how far outside its range it is at the points [M].

        That is a share of the range, and is the most that the driver or any of its averages has.
        """
        found: dict[int, Array] = {}
        for part, (times, u) in zip(self.parts, self._tables, strict=True):
            shares = np.abs(part.excess(u)) / (np.ptp(part.reach, axis=0)[..., None] + 1e-6)
            own = np.isin(channel_of(x), part.channels)
            for d, share in zip(part.drivers, shares.max(axis=1), strict=True):
                found[d] = np.maximum(found.get(d, 0), own * share[part.cells(times, x[:, 0])])
        return found

    @classmethod
    def restore(cls, state: Mapping[str, Any], trusted: Trust = False) -> "Response":
        """Return the predictor, with the process of its residuals."""
        rest = Predictor.named(state["rest"]["kind"]).restore(state["rest"], trusted)
        return restored(cls, state, rest=rest)

    @cached_property
    def _scaled(self) -> Panel:
        panel = self.panel
        return replace(
            panel,
            y=self.scaling.data(panel.x, panel.y, None).y,
            sigma=None if panel.sigma is None else self._errors,
        )

    @property
    def _errors(self) -> Array:
        return np.sqrt(self.scaling.data(self.panel.x, self.panel.y, self.panel.sigma).known_noise)

    @cached_property
    def _tables(self) -> list[tuple[Array, Array]]:
        return [part.table(self.panel.drivers) for part in self.parts]

    @cached_property
    def _responses(self) -> list[Array]:
        pairs = zip(self.parts, self._tables, strict=True)
        return [part.response(*table, keep=True) for part, table in pairs]

    @cached_property
    def _means(self) -> list[Array]:
        """The responses, which are averaged over draws where the drivers are forecasts.

        A steady drizzle, which is the mean of the rain, does not do what real showers do.
        """
        found = []
        for part, (times, u), response in zip(
            self.parts, self._tables, self._responses, strict=True
        ):
            drivers = [self.panel.drivers[d] for d in part.drivers]
            ahead = times > min(one.known_until for one in drivers) + part.step / 2
            if ahead.any() and any(one.known_until < one.end for one in drivers):
                # What is linear in so few draws is known, and only adds chance.
                tables = [part.table(one)[1] for one in self._draws[: self.averaged]]
                drawn = [
                    part.response(times, one) - part.linear(one - u).sum(axis=1) for one in tables
                ]
                response = np.where(ahead, np.mean(drawn, axis=0), response)
            found.append(response)
        return found

    @cached_property
    def _draws(self) -> list[tuple[Driver, ...]]:
        drivers = self.panel.drivers
        count = max(len(one.draws) for one in drivers)
        return [tuple(one.drawn(number) for one in drivers) for number in range(count)]

    @cached_property
    def _spreads(self) -> list[Array]:
        """How much each part's response [c, T] varies with what its estimated drivers may be."""
        found = []
        for part, (times, u) in zip(self.parts, self._tables, strict=True):
            squares = np.zeros((len(part.channels), len(times)))
            for drivers in self._draws:
                squares += part.linear(part.table(drivers)[1] - u).sum(axis=1) ** 2
            found.append(np.sqrt(squares / max(len(self._draws), 1)))
        return found

    @cached_property
    def _doubts(self) -> list[Array]:
        return [part.doubt(u) for part, (_, u) in zip(self.parts, self._tables, strict=True)]

    @cached_property
    def _residuals(self) -> Panel:
        scaled = self._scaled
        return replace(scaled, y=scaled.y - self._read(self._responses, scaled.x), drivers=())

    @cached_property
    def _rest(self) -> Predictor:
        return self.rest.conditioned(self._residuals)

    def _read(self, tables: list[Array], x: Array) -> Array:
        """Return the values [M] at the points x of a table [c, T] for each part, or else 0."""
        found = np.zeros(len(x))
        for part, (times, _), table in zip(self.parts, self._tables, tables, strict=True):
            for c, own in zip(part.channels, table, strict=True):
                rows = x[:, -1] == c
                found[rows] = own[part.cells(times, x[rows, 0])]
        return found


def _sets(panel: Panel) -> dict[tuple[int, ...], list[int]]:
    """Return the channels that each set of drivers acts on."""
    found: dict[tuple[int, ...], list[int]] = {}
    for c in range(panel.channels) if panel.drivers else ():
        own = tuple(d for d, driver in enumerate(panel.drivers) if driver.drives(c))
        if own and len(panel.traces[c].merged.values) >= FEWEST:
            found.setdefault(own, []).append(c)
    return found


def _settling(values: Array) -> float:
    """Return 1 if residuals [n] are unlike those a tenth of the record before, and 0 if alike."""
    values = values - values.mean()
    lags = np.rint(len(values) * np.linspace(0.06, 0.14, 9)).astype(int).clip(1)
    alike = np.mean([values[lag:] @ values[:-lag] for lag in lags]) / (values @ values + 1e-300)
    return float(np.clip(1.2 - 3 * alike, 0, 1))


def _plain(request: Request) -> Request:
    """Return the request for residuals, which take no logarithms and their own random numbers."""
    recipe = replace(request.recipe, transform="none")
    return replace(request, recipe=recipe, rng=np.random.default_rng([recipe.seed, 3]))
