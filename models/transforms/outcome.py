"""Turn predictions of the recoded channels into the table's values, intervals and draws."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri
from threadpoolctl import threadpool_limits

from ...common import Array, FitError, channel_of
from ...common.kinds import ANGLE, TOTAL, TURN
from ...inference.data import row_numbers, rows_by_channel
from ...inference.entry import Fitted
from ...inference.prediction import Z95, Prediction
from .angles import Direction
from .coding import Coding, bounds_by_channel, on_channel
from .draws import deviates
from .marginals import Marginals
from .piles import Pile, Trace
from .totals import Route

# A total's interval rests on draws: as many as cost this many values, within these limits.
DRAWN, FEWEST_DRAWS, MOST_DRAWS = 2e7, 16, 200


@dataclass(frozen=True)
class _Part:
    """One channel's share of the points: its `rows` among them, and its `slots` in the fit's."""

    coding: Coding
    rows: Array
    slots: Array
    route: Route | None


class Outcome:
    """The predictive distribution at M points, in the table's own terms.

    Each distinct point is predicted once, in sorted order, so the order of rows changes nothing.
    A total needs a reading, if it is asked about.

    Args:
        fitted: The model of the recoded channels.
        codings: How each of the table's channels was recoded.
        piles: The regressions of those that are often at a bound.
        x: The points [M, D + 1], with their inputs as the fit takes them.
    """

    def __init__(
        self, fitted: Fitted, codings: Sequence[Coding], piles: Sequence[Pile], x: Array
    ) -> None:
        x = fitted.spectral.checked(x)
        self._fitted, self._codings, self._piles, self._count = fitted, codings, piles, len(x)
        self._parts, asked, used = list[_Part](), [x[:0]], 0
        for c, rows in enumerate(rows_by_channel(channel_of(x), len(codings))):
            coding, points, route = codings[c], x[rows], None
            if not len(rows):
                continue
            if coding.kind.form == TOTAL:
                route = coding.meter.route(points[:, 0])
                points = np.column_stack([route.knots, np.full(len(route.knots), c)])
            elif coding.sine:
                points = np.vstack([points, on_channel(points, coding.sine)])
            self._parts.append(_Part(coding, rows, used + np.arange(len(points)), route))
            asked.append(points)
            used += len(points)
        self._asked = np.vstack(asked)

    def interval(self, level: float) -> Array:
        """Return the values, and the lower and the upper ends of their intervals [3, M].

        An angle's interval runs clockwise, so its lower end is the larger if it crosses north.
        """
        found = self._interval(Z95 if level == 0.95 else float(ndtri((1 + level) / 2)))
        return self._written(found)

    def draw(self, count: int, seed: int) -> Array:
        """Return `count` joint draws [count, M] of new measurements."""
        found = np.full((count, self._count), np.nan)
        if self._parts and count:
            z = self._deviates(np.arange(len(self._asked)), count, seed)
            values, own = self._marginals.quantile(z), self._marginals.prediction
            if own.laws is not None:
                # A reading adds its own chance to its hidden value, in the points' sorted order.
                order = np.argsort(row_numbers(self._asked), kind="stable")
                rows = order[own.laws[0, order] > 0]
                drawn = own[rows].drawn(z[:, rows], np.random.default_rng([seed, 1]))
                values[:, rows] = drawn.clip(*self._marginals.bounds[:, rows])
            for part in self._parts:
                found[:, part.rows] = self._decoded(part, values[:, part.slots], z[:, part.slots])
        return self._written(found)

    def prediction(self) -> Prediction:
        """Return the distributions to score. Angles and totals are not yet wrapped."""
        value, lower, upper = self._interval(Z95)
        found = Prediction.between(lower, value, upper)
        mean, variance, log = found.mean.copy(), np.maximum(found.variance, 1e-24), found.log
        laws = np.zeros((3, self._count))
        for part in self._parts:
            own, rows = self._marginals.prediction[part.slots], part.rows
            if own.laws is not None and own.laws[0].all():
                mean[rows], variance[rows], log[rows] = own.mean, own.variance, own.log
                laws[:, rows] = own.laws
            elif part.coding.kind.form not in (ANGLE, TOTAL):
                # A bound can shut an interval, which would then have no density.
                kept = own.log & (own.value == value[part.rows])
                spread = np.where(own.log & ~kept, own.value**2, 1) * own.variance
                mean[part.rows] = np.where(kept, own.mean, value[part.rows])
                variance[part.rows], log[part.rows] = spread, kept
        return replace(
            found, mean=mean, variance=variance, log=log, laws=laws if laws.any() else None
        )

    @cached_property
    def _marginals(self) -> Marginals:
        x, channel, numbers = self._asked, channel_of(self._asked), row_numbers(self._asked)
        distinct = np.empty((numbers.max() + 1, x.shape[1]))
        distinct[numbers] = x
        own = self._fitted.predict(distinct)[numbers]
        moments = (
            [own.value, own.lower, own.upper] if own.laws is None else [own.mean, own.variance]
        )
        if not np.isfinite(moments).all():
            raise FitError(
                "Some predictions are not finite. Try transform=none, or another kernel."
            )
        bounds = bounds_by_channel(self._codings, len(self._fitted.log))
        scaling = self._fitted.spectral.scaling
        ends = bounds[channel].T, self._chances(own)
        return Marginals(own, channel, scaling.powers, *ends, self._piles)

    @threadpool_limits.wrap(1)
    def _chances(self, own: Prediction) -> Array:
        """Return the probability [2, K] that each point that was asked is at either bound."""
        x, found = self._fitted.spectral.scaling.inputs(self._asked), np.zeros((2, len(own.mean)))
        piles = [one for one in self._piles if np.any(x[:, -1] == one.channel)]
        traces, ends = traces_of(self._fitted) if piles else [], (own.lower, own.upper)
        for pile in piles:
            rows = x[:, -1] == pile.channel
            end, value = ends[pile.side][rows], own.value[rows]
            # The model knows more than the regression where its own interval is clear of the bound.
            clear = np.maximum((end - pile.bound) * (1 - 2 * pile.side), 0)
            clear *= Z95 / np.maximum(np.abs(value - end), 1e-100)
            found[pile.side, rows] = pile.chance(traces, x[rows, :-1]) * np.exp(-(clear**2) / 2)
        return found / np.maximum(found.sum(axis=0), 1)

    def _deviates(self, slots: Array, count: int, seed: int) -> Array:
        order = np.argsort(row_numbers(self._asked[slots]), kind="stable")
        x, own = self._asked[slots[order]], self._marginals[slots[order]]
        return deviates(self._fitted, x, own, count, np.random.default_rng(seed))[
            :, order.argsort()
        ]

    def _interval(self, z: float) -> Array:
        found = np.full((3, self._count), np.nan)
        if not self._parts:
            return found
        values = np.array([self._marginals.quantile(one) for one in (0.0, -z, z)])
        for part in self._parts:
            coding, own = part.coding, values[:, part.slots]
            if part.route:
                own = self._total_interval(part, part.route, z)
            elif coding.sine:
                own = self._direction(part).interval(z) + coding.shift
            elif coding.kind.form == ANGLE:
                own = own.clip(own[0] - 0.49 * TURN, own[0] + 0.49 * TURN) + coding.shift
            found[:, part.rows] = own
        return found

    def _total_interval(self, part: _Part, route: Route, z: float) -> Array:
        own, drawn = self._marginals[part.slots], self._total_deviates[:, part.slots]
        rates = np.maximum(own.mean[None] - part.coding.shift, 0)
        (value,) = route.totals(rates, np.ones_like(rates))
        paths = self._decoded(part, own.quantile(drawn), drawn)
        seen = min(z, ndtri(1 - 2 / len(paths)))  # the furthest quantile that so many draws show
        ends = value + (np.quantile(paths, ndtr([-seen, seen]), axis=0) - value) * z / seen
        return route.tidied(
            np.array([value, np.minimum(ends[0], value), np.maximum(ends[1], value)])
        )

    @cached_property
    def _total_deviates(self) -> Array:
        """Joint deviates [count, K] at the points that the totals ask about, and 0 at the rest."""
        slots = np.hstack([part.slots for part in self._parts if part.route])
        size = len(self._fitted.spectral.y) + len(self._asked)
        count = int(np.clip(DRAWN / size, FEWEST_DRAWS, MOST_DRAWS))
        found = np.zeros((count, len(self._asked)))
        found[:, slots] = self._deviates(slots, count, 0)
        return found

    def _direction(self, part: _Part) -> Direction:
        own = self._marginals.prediction[part.slots]
        return Direction.of(*(one.reshape(2, -1) for one in (own.lower, own.value, own.upper)))

    def _decoded(self, part: _Part, values: Array, z: Array) -> Array:
        """Return a channel's draws [count, m], from its slots' values and their deviates."""
        coding = part.coding
        if part.route:
            return part.route.totals(values - coding.shift, np.exp(3 * z.clip(-2, 2)))
        if coding.sine:
            values = self._direction(part).drawn(z.reshape(len(z), 2, -1))
        return values + coding.shift

    def _written(self, values: Array) -> Array:
        for part in self._parts:
            write = part.coding.meter.written if part.route else part.coding.kind.written
            values[:, part.rows] = write(values[:, part.rows])
        return values


def traces_of(fitted: Fitted) -> list[Trace]:
    """Return the readings of each fitted channel, at their scaled inputs."""
    process = fitted.spectral
    inputs, found = process.scaling.inputs(process.x)[:, :-1], []
    for rows in rows_by_channel(channel_of(process.x), len(process.log)):
        rows = rows[np.argsort(inputs[rows, 0], kind="stable")]
        found.append(Trace(inputs[rows], process.y[rows]))
    return found
