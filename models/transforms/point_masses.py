"""Learn when a channel is exactly at a bound, as rain is on dry days and radiation at night.

A Gaussian process would fill such holes with a drizzle. So a logistic regression gives each hole a
chance of being at the bound. It reads whether the channel's nearest readings are, whether those at
the same point of the nearest cycles are, and what the most telling other channels do.

It also keeps what the readings were when they had such a chance but were not at the bound, since
that is far from a Gaussian's tail. Everything here is in scaled inputs.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy import fft
from scipy.special import expit, logit

from ...common import Array
from ...tables.panel import Trace

LEAST_SHARE, FEWEST = 0.05, 8  # of the readings, at the bound
EXAMPLES, RIDGE = 6000, 0.2
MOST_OTHERS = 6  # channels that a regression reads
LEAST_LINK = 0.075  # the covariance of such a channel's rank with being at the bound, standardised
ALONE = 0.25  # the share of the examples that are made to lack the others
MARKS = np.linspace(0, 1, 21)
ODDS = np.array([-1.5, 0.0, 1.5, 3.0, 4.5])
RANKS = 1 - np.linspace(1, 0, 40) ** 2  # closer together in the tail, which holds much of a total


@dataclass(frozen=True, eq=False)
class PointMass:
    """The regression of one channel at one of its bounds.

    Attributes:
        channel: The channel's number.
        side: 0 for its lower bound, and 1 for its upper.
        bound: The bound.
        step: The usual distance between its readings.
        period: The steps in the cycle at which it returns to the bound, or 0 if there is none.
        share: The share of its readings that are at the bound.
        others: The numbers of the k channels that it reads.
        marks: Their quantiles at `MARKS` [k, 21].
        weights: The weight of each feature.
        amounts: For each of `odds`, the quantiles at `ranks` of the readings that were not at the
            bound, from the bound outward.
        odds: Evenly spaced log odds of being at the bound.
        ranks: Rising shares, from 0 to 1.
        memories: The numbers of steps over which a neighbour's say fades.
        cycles: How many cycles on each side are read.
    """

    channel: int
    side: int
    bound: float
    step: float
    period: int
    share: float
    others: Array
    marks: Array
    weights: Array
    amounts: Array
    odds: Array
    ranks: Array
    memories: tuple[float, ...] = (1.5, 5.0, 25.0)
    cycles: int = 4

    @classmethod
    def fit(
        cls, traces: list[Trace], channel: int, side: int, bound: float, rng: Generator
    ) -> "PointMass | None":
        """Learn from every channel's readings, or return None if too few are at the bound."""
        own = traces[channel]
        at, n = own.values == bound, len(own.values)
        if at.mean() < LEAST_SHARE or min(at.sum(), n - at.sum()) < FEWEST:
            return None
        rows = rng.integers(n, size=EXAMPLES) if n > EXAMPLES else np.arange(EXAMPLES) % n
        points, truth = own.inputs[rows], at[rows]
        marks = np.array([_marks(one) for one in traces])
        links = [
            abs(np.mean((truth - at.mean()) * _described(one, points, own)[0])) / at.std()
            for one, own in zip(traces, marks, strict=True)
        ]
        order = np.argsort(-np.array(links), kind="stable")
        others = [c for c in order if c != channel and links[c] > LEAST_LINK][:MOST_OTHERS]
        mass = cls(
            channel=channel,
            side=side,
            bound=bound,
            step=own.step or 1.0,
            period=_period(own, at),
            share=float(at.mean()),
            others=np.array(others, int),
            marks=marks[others],
            weights=np.empty(0),
            amounts=np.empty(0),
            odds=ODDS,
            ranks=RANKS,
        )
        # Each example is put in a gap of random length, so that one regression serves all gaps.
        along = own.inputs.shape[1] == 1
        lengths = np.exp(rng.uniform(0, np.log(max(n / 10, 4) if along else 6), EXAMPLES))
        back = (rng.random(EXAMPLES) * lengths.astype(int)).astype(int)
        skipped = np.array([back, lengths.astype(int) - 1 - back]) + 1
        features = mass._features(traces, points, skipped, rng.random(EXAMPLES) < ALONE)
        weights = _logistic(features, truth, RIDGE * max(EXAMPLES / n, 1))
        odds, values = (features @ weights)[~truth], own.values[rows[~truth]]
        distance = np.abs(odds - ODDS[:, None])
        alike = distance <= np.maximum(np.quantile(distance, 0.03, axis=1, keepdims=True), 0.75)
        amounts = [np.quantile(values[one], 1 - RANKS if side else RANKS) for one in alike]
        return replace(mass, weights=weights, amounts=np.array(amounts))

    def quantile(self, chance: Array, share: Array) -> Array:
        """Return quantiles [..., m] for holes with these chances [m], counted from the bound."""
        rank = (share - chance) / np.maximum(1 - chance, 1e-12)
        odds = logit(chance).clip(self.odds[0], self.odds[-1])
        weights = np.maximum(1 - np.abs(odds - self.odds[:, None]) / np.diff(self.odds)[0], 0)
        parts = zip(weights, self.amounts, strict=True)
        return sum(
            (weight * np.interp(rank, self.ranks, one) for weight, one in parts), np.zeros(1)
        )

    def chance(self, traces: list[Trace], points: Array) -> Array:
        """Return the probability [m] of being at the bound at the points [m, D]."""
        none = np.zeros((2, len(points)), dtype=int)
        return expit(self._features(traces, points, none, none[0] > 0) @ self.weights)

    def _features(self, traces: list[Trace], points: Array, skipped: Array, alone: Array) -> Array:
        """Return the features [m, F], as if `skipped` [2, m] readings on each side were missing."""
        own, m = traces[self.channel], len(points)
        state, n = np.append((own.values == self.bound) - self.share, 0), len(own.values)
        cycles = np.zeros((2, m))
        if n < 2:
            rows, distance = np.full((2, m), n), np.zeros((2, m))
        elif points.shape[1] > 1:
            ranks = np.minimum(skipped.max(axis=0) + np.arange(2)[:, None], n - 1)
            found = own.tree.query(points, int(ranks.max(initial=1)) + 1)
            distance, rows = (one[np.arange(m), ranks] for one in found)
        else:
            times, wanted = own.inputs[:, 0], points[:, 0]
            before = np.searchsorted(times, wanted) - np.maximum(skipped[0], 1)
            rows = np.array([before, np.searchsorted(times, wanted) + skipped[1]])
            distance = np.abs(times[rows.clip(0, n - 1)] - wanted)
            if self.period:
                cycles = self._in_cycles(times, state, wanted, rows)
            rows[(rows < 0) | (rows >= n)] = n
        fading = np.exp(-distance / self.step / np.array(self.memories)[:, None, None])
        near = np.sum(state[rows] * fading, axis=1)
        others = [
            np.where(alone, 0, _described(traces[c], points, marks))
            for c, marks in zip(self.others, self.marks, strict=True)
        ]
        present = sum((one[2] for one in others), np.zeros(m)) / max(len(others), 1)
        linked = [feature for one in others for feature in one[:2]]
        return np.column_stack([np.ones(m), present, *near, *(near * present), *cycles, *linked])

    def _in_cycles(self, times: Array, state: Array, wanted: Array, rows: Array) -> Array:
        """Return two summaries [2, m] of the states at the same phase, beyond `rows` [2, m]."""
        n = len(times)
        phase, own = (
            np.rint((one - times[0]) / self.step).astype(np.int64) % self.period
            for one in (times, wanted)
        )
        order = np.argsort(phase, kind="stable")
        keys, offsets = (phase * n + np.arange(n))[order], np.arange(self.cycles)[:, None]
        last = np.searchsorted(keys, own * n + rows[0].clip(-1), "right") - 1 - offsets
        first = np.searchsorted(keys, own * n + rows[1].clip(max=n)) + offsets
        places = np.vstack([last, first])
        taken = order[places.clip(0, n - 1)]
        used = (places >= 0) & (places < n) & (phase[taken] == own)
        mean = np.sum(state[taken] * used, axis=0) / np.maximum(used.sum(axis=0), 1)
        share = (mean + self.share).clip(0.05, 0.95)
        return np.array([2 * mean, np.log(share / (1 - share))])


def _marks(own: Trace) -> Array:
    return np.quantile(own.values[:: len(own.values) // 20_000 + 1], MARKS)


def _described(other: Trace, points: Array, marks: Array) -> Array:
    """Return another channel's rank, whether it is at its lowest, and if it is there [3, m]."""
    values = other.at(points, other.step / 2) if other.step else np.full(len(points), np.nan)
    rank = sum(np.searchsorted(marks, values, side) for side in ("left", "right")) / len(marks) - 1
    lowest = (values <= marks[0]) - np.mean(marks == marks[0])
    return np.where(np.isnan(values), 0, np.array([rank, 2 * lowest, np.ones(len(values))]))


def _period(own: Trace, at: Array) -> int:
    """Return the lag in steps at which being at the bound repeats best, or 0 if it hardly does."""
    cell = np.rint((own.inputs[:, 0] - own.inputs[0, 0]) / (own.step or 1.0)).astype(np.int64)
    if own.inputs.shape[1] > 1 or cell[-1] > 50 * len(at) or cell[-1] < 12:
        return 0
    size = fft.next_fast_len(2 * int(cell[-1]) + 2)
    products, pairs = (
        fft.irfft(np.abs(fft.rfft(np.bincount(cell, one), size)) ** 2, size)[: cell[-1] // 3]
        for one in (at - at.mean(), np.ones(len(at)))
    )
    likeness = products / np.maximum(pairs, pairs[0] / 4) / at.var()
    rise = likeness - np.minimum.accumulate(likeness)
    peaks = (likeness > 0.2) & (rise > 0.25) & (likeness >= np.roll(likeness, -1))
    # The first peak that is nearly the best, since its multiples are about as good.
    good = peaks & (likeness >= 0.9 * likeness[peaks].max(initial=0))
    return int(good.argmax())


def _logistic(features: Array, truth: Array, ridge: float) -> Array:
    """Return the weights of a logistic regression with a ridge, by Newton's method."""
    weights = np.zeros(features.shape[1])
    for _ in range(30):
        chance = expit(features @ weights)
        curvature = (features.T * (chance * (1 - chance))) @ features + ridge * np.eye(len(weights))
        step = np.linalg.solve(curvature, (truth - chance) @ features - ridge * weights)
        weights += step
        if np.abs(step).max() < 1e-6:
            break
    return weights
