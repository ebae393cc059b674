"""Estimates from which joint draws can be had afterwards, a few at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..common import Array
from ..models.distribution import Distribution
from ..tables.estimates import Estimate
from ..tables.numbers.limits import Limits

MOST_AT_ONCE, MOST_VALUES = 100, 2_000_000  # draws in one batch, and values in all of them
SEEDS = 1000  # from one batch's seed to the next, since the parts of a draw add to it


@dataclass(frozen=True)
class Joint:
    """The estimates of M points, as a table holds them.

    Attributes:
        values: The predictions, and the lower and the upper ends of their intervals [3, M].
        draw: Maps a count and a seed to that many joint draws [count, M].
    """

    values: Array
    draw: Callable[[int, int], Array]

    @classmethod
    def of(cls, distribution: Distribution, level: float) -> "Joint":
        """Return the estimates of a distribution, with intervals of this probability."""
        return cls(distribution.interval(level), lambda *how: distribution.draw(*how)[0])

    @classmethod
    def gathered(cls, parts: Sequence[tuple[Array, "Joint"]], size: int) -> "Joint":
        """Return the estimates of so many points, from independent parts and their rows."""

        def draw(count: int, seed: int) -> Array:
            found = np.empty((count, size))
            for number, (rows, part) in enumerate(parts):
                found[:, rows] = part.draw(count, seed + number)
            return found

        values = np.empty((3, size))
        for rows, part in parts:
            values[:, rows] = part.values
        return cls(values, draw)


@dataclass(frozen=True)
class Estimated:
    """The estimates of several channels.

    Attributes:
        estimates: Each channel's, with no draws.
        draw: Maps a count and a seed to each channel's part [count, m] of so many joint draws.
        cost: The number of cells that each draw has to work through.
    """

    estimates: list[Estimate]
    draw: Callable[[int, int], list[Array]]
    cost: int = 1

    @classmethod
    def empty(cls, estimates: list[Estimate]) -> "Estimated":
        """Return those of channels that have no point to estimate."""
        return cls(estimates, lambda count, seed: [np.empty((count, 0))] * len(estimates))

    def only(self, numbers: Sequence[int] | Array) -> "Estimated":
        """Return those of some of the channels, in this order."""

        def draw(count: int, seed: int) -> list[Array]:
            every = self.draw(count, seed)
            return [every[number] for number in numbers]

        return Estimated([self.estimates[number] for number in numbers], draw, self.cost)

    def within(self, limits: Sequence[Limits]) -> "Estimated":
        """Return the estimates with none on the wrong side of its own cell's limit.

        A model knows a limit only by its point, which two cells may share.
        """
        if not any(len(one.rows) for one in limits):
            return self
        ranges = [one.at(own.rows) for one, own in zip(limits, self.estimates, strict=True)]

        def draw(count: int, seed: int) -> list[Array]:
            return [one.clip(*own) for one, own in zip(self.draw(count, seed), ranges, strict=True)]

        pairs = zip(self.estimates, ranges, strict=True)
        estimates = [replace(one, values=one.values.clip(*own)) for one, own in pairs]
        return Estimated(estimates, draw, self.cost)

    def with_draws(self, count: int | None, seed: int) -> list[Estimate]:
        """Return the estimates, with so many draws if any are wanted."""
        if not count:
            return self.estimates
        pairs = zip(self.estimates, self.draw(count, seed), strict=True)
        return [replace(one, draws=draws) for one, draws in pairs]

    def batches(self, count: int, seed: int) -> Iterator[list[Array]]:
        """Yield so many draws in batches, whose size does not depend on their number."""
        points = sum(len(one.rows) for one in self.estimates)
        size = int(np.clip(MOST_VALUES // max(points, 1), 1, MOST_AT_ONCE))
        for number, first in enumerate(range(0, count, size)):
            yield self.draw(min(size, count - first), seed + SEEDS * number)
