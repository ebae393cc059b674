"""Match the shapes of faults to one channel's innovations, at every start and length.

If a fault adds b·d to the channel, then with g = Ld the best size is b = gᵀe / gᵀg, and the score
z = gᵀe / |g| is standard normal where there is no fault. Since gᵀe = dᵀ(Lᵀe), and d is a box or a
ramp, running sums of Lᵀe give the scores of all starts at once.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import fft, ndimage, signal

from ...common import Array
from ...tables.values.faults import DRIFT, OFFSET, SPIKE, STEP
from .sensor import quantiles
from .spikes import LONGEST

GROWTH = 1.4  # from one length that is tried at every start to the next
SHORTEST_DRIFT = 24  # steps
MEMORY = 256  # steps after a fault in which its signature is followed
QUARTILE = 1.15  # the upper quartile of the size of a standard normal number


@dataclass(frozen=True)
class Match:
    """A shape that may be a fault.

    Attributes:
        kind: A spike or an offset, which are boxes, a drift, which is a ramp, or a step.
        start: Its first step.
        end: The step after its last. For a step it is the record's end.
        score: Its z, without a sign.
    """

    kind: str
    start: int
    end: int
    score: float

    @property
    def span(self) -> slice:
        """Its steps."""
        return slice(self.start, self.end)

    def edges(self, count: int) -> list[int]:
        """Return the steps at which it jumps, in a record of `count` steps."""
        jumps = [self.end] if self.kind == DRIFT else [self.start, self.end]
        return [step for step in jumps if 0 < step < count]

    @property
    def shape(self) -> Array:
        """Its d [end − start]."""
        length = self.end - self.start
        return np.arange(1, length + 1) / length if self.kind == DRIFT else np.ones(length)


class Filter:
    """One channel's L, and the size |g| of each shape's signature.

    Args:
        transform: The transform [F] of L.
        count: The record's number of steps, T.
    """

    def __init__(self, transform: Array, count: int) -> None:
        self.transform, self.count = transform, count
        self.impulse = fft.irfft(transform)[:count]
        longest = max(count // 3, 1)
        tries = int(np.log(longest) / np.log(GROWTH)) + 2
        self.lengths = np.unique(np.geomspace(1, longest, tries).round().astype(int))
        self._box = np.cumsum(self.impulse)
        self._ramp = np.cumsum(self._box)

    @cached_property
    def norms(self) -> dict[str, Array]:
        """The |g| of a box and of a ramp, for each of the `lengths`."""
        found: dict[str, list[float]] = {OFFSET: [], DRIFT: []}
        for length in self.lengths:
            box, ramp = self._box[: length + MEMORY], self._ramp[: length + MEMORY]
            found[OFFSET].append(float(np.linalg.norm(box - _later(box, length))))
            rising = (ramp - _later(ramp, length)) / length
            found[DRIFT].append(float(np.linalg.norm(rising - _later(box, length))))
        return {kind: np.array(norms) for kind, norms in found.items()}

    @cached_property
    def open_norms(self) -> dict[str, Array]:
        """The |g| [T] of a step and of a ramp that start at each step, and last to the end."""
        left = np.arange(self.count, 0, -1)
        ramp = np.sqrt(np.cumsum(self._ramp**2))[::-1] / left
        return {STEP: np.sqrt(np.cumsum(self._box**2))[::-1], DRIFT: ramp}

    def signature(self, shape: Array, start: int) -> Array:
        """Return the g of a shape from its start on, as far as the record goes."""
        reach = min(len(shape) + MEMORY, self.count - start)
        convolve = np.convolve if len(shape) < MEMORY else signal.fftconvolve
        return convolve(shape, self.impulse[:reach])[:reach]


class Matcher:
    """The scores of all shapes for one channel's innovations [T]."""

    def __init__(self, own: Filter, innovations: Array) -> None:
        self.filter = own
        period = 2 * (len(own.transform) - 1)
        self.pull = fft.irfft(fft.rfft(innovations, period) * own.transform.conj())[: own.count]
        self._sums = np.append(0, np.cumsum(self.pull))
        self._sums_of_sums = np.append(0, np.cumsum(self._sums[:-1]))
        self._scales = dict(own.norms)

    def matches(self, most: int, least: float) -> list[Match]:
        """Return up to `most` matches of each shape, of those that score at least `least`."""
        found = []
        for kind in OFFSET, DRIFT:
            scores, lengths = self._best_by_end(kind)
            for end in _peaks(scores, most, 0.7 * least):
                found.append(self.refined(_match(kind, end - lengths[end], end, scores[end])))
        return [one for one in found + self._open_ended(most) if one.score >= least]

    def rescored(self, match: Match) -> Match:
        """Return a box or a ramp with the score that it has here."""
        return replace(match, score=float(self._scores(match.kind, match.start, match.end)))

    def refined(self, match: Match) -> Match:
        """Return the best box or ramp that moving one end of a match at a time leads to."""
        own, kind = self.filter, match.kind
        start, end = match.start, match.end
        for moves_start in (True, False, True):
            room = min(end if moves_start else own.count - start, own.lengths[-1])
            shortest = SHORTEST_DRIFT if kind == DRIFT else 1
            lengths = np.arange(shortest, min(3 * (end - start) + 60, room) + 1)
            starts = end - lengths if moves_start else np.full(len(lengths), start)
            scores = self._scores(kind, starts, starts + lengths)
            at = scores.argmax()
            start, end = int(starts[at]), int(starts[at] + lengths[at])
        return _match(kind, start, end, scores[at])

    def _scores(self, kind: str, start: Array | int, end: Array | int) -> Array:
        scales = self._scales[DRIFT if kind == DRIFT else OFFSET]
        products = self._products(kind, start, end, end - start)
        return np.abs(products) / np.interp(end - start, self.filter.lengths, scales)

    def _products(self, kind: str, start: Any, end: Any, length: Any) -> Array:
        """Return gᵀe for the boxes or the ramps of some starts, ends and lengths."""
        if kind != DRIFT:
            return self._sums[end] - self._sums[start]
        return self._sums[end] - (self._sums_of_sums[end] - self._sums_of_sums[start]) / length

    def _best_by_end(self, kind: str) -> tuple[Array, Array]:
        """Return the best score [T + 1] of the shapes that end at each step, and their lengths."""
        own = self.filter
        best, lengths = np.zeros(own.count + 1), np.ones(own.count + 1, dtype=int)
        scales = own.norms[kind].copy()
        for number, length in enumerate(own.lengths):
            if kind == DRIFT and length < SHORTEST_DRIFT:
                continue
            products = np.abs(self._products(kind, slice(-length), slice(length, None), length))
            # Where the process fits badly, all scores of a length are high, and are scaled down.
            scales[number] = max(scales[number], quantiles(products[::7], 0.75)[0] / QUARTILE)
            products /= scales[number]
            np.copyto(lengths[length:], length, where=products > best[length:])
            np.maximum(best[length:], products, out=best[length:])
        self._scales[kind] = scales
        return best, lengths

    def _open_ended(self, most: int) -> list[Match]:
        """Return the best steps, and the best drift that has not ended."""
        count, found = self.filter.count, []
        starts = np.arange(count)
        for kind, norms in self.filter.open_norms.items():
            products = self._products(kind, starts, np.full(count, count), count - starts)
            closed = DRIFT if kind == DRIFT else OFFSET
            misfit = self._scales[closed] / self.filter.norms[closed]
            if kind == DRIFT:
                norms = norms * np.interp(count - starts, self.filter.lengths, misfit)
            scores = np.abs(products) / norms
            scores[: -self.filter.lengths[-1] if kind == DRIFT else 0] = 0
            scores[:LONGEST] = 0
            scores[-(SHORTEST_DRIFT if kind == DRIFT else LONGEST) :] = 0
            for start in _peaks(scores, most if kind == STEP else 1, 0):
                found.append(Match(kind, int(start), count, float(scores[start])))
        return found


def _match(kind: str, start: int, end: int, score: float) -> Match:
    if kind != DRIFT:
        kind = SPIKE if end - start <= LONGEST else OFFSET
    return Match(kind, int(start), int(end), float(score))


def _later(values: Array, steps: int) -> Array:
    return np.append(np.zeros(steps), values[:-steps])


def _peaks(scores: Array, most: int, least: float) -> Array:
    """Return the places of the highest scores [n] that are higher than any near them."""
    peaks = np.flatnonzero((scores > least) & (scores == ndimage.maximum_filter1d(scores, 25)))
    return peaks[np.argsort(-scores[peaks])[:most]]
