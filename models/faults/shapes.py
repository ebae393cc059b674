"""Match the shapes of faults to one channel's innovations, at every start and length.

If a fault adds b·d to the channel, then with g = Ld the best size is b = gᵀe / gᵀg, and the score
z = gᵀe / |g| is standard normal where there is no fault. Since gᵀe = dᵀ(Lᵀe), and d is a box or a
ramp, running sums of Lᵀe give the scores of all starts at once.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import fft, ndimage, special

from ...common import Array
from ...tables.values.faults import DRIFT, OFFSET, SPIKE, STEP
from .sensor import quantiles
from .spikes import LONGEST

GROWTH = 1.4  # from one length that is tried at every start to the next
SHORTEST_DRIFT = 24  # steps
MEMORY = 256  # steps after a fault in which its signature is followed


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
    score: float = 0.0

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
        return {
            kind: np.array(
                [np.linalg.norm(self.signature(Match(kind, 0, n))) for n in self.lengths]
            )
            for kind in (OFFSET, DRIFT)
        }

    @cached_property
    def open_norms(self) -> Array:
        """The |g| [T] of a ramp of each length from 1, which lasts to the record's end."""
        return np.sqrt(np.cumsum(self._ramp**2)) / np.arange(1, self.count + 1)

    @cached_property
    def step_norms(self) -> Array:
        """The |g| [T] of a step at each start, when the mean is not known."""
        # That is as much evidence as a box has, of the harmonic mean of its two sides' lengths.
        starts = np.arange(self.count)
        return np.sqrt(np.cumsum(self._box**2))[starts * (self.count - starts) // self.count]

    def signature(self, match: Match) -> Array:
        """Return the g of a shape from its start on, as far as the record goes."""
        length = match.end - match.start
        reach = min(length + MEMORY, self.count - match.start)
        box, ramp = self._box[:reach], self._ramp[:reach]
        rise = (ramp - _later(ramp, length)) / length if match.kind == DRIFT else box
        return rise - _later(box, length)


class Matcher:
    """The scores of all shapes for one channel's innovations [T]."""

    def __init__(self, own: Filter, innovations: Array) -> None:
        self.filter = own
        period = 2 * (len(own.transform) - 1)
        self.pull = fft.irfft(fft.rfft(innovations, period) * own.transform.conj())[: own.count]
        self._sums = np.append(0, np.cumsum(self.pull))
        self._sums_of_sums = np.append(0, np.cumsum(self._sums[:-1]))
        self._scales = dict(own.norms)

    def matches(self, most: int, hopeful: Callable[[Match], bool]) -> list[Match]:
        """Return up to `most` matches of each shape that are `hopeful` at a first look."""
        rough = []
        for kind in OFFSET, DRIFT:
            scores, lengths = self._best_by_end(kind)
            ends = _peaks(scores, most)
            rough += [_match(kind, end - lengths[end], end, scores[end]) for end in ends]
        found = [self.refined(one) for one in rough if hopeful(one)]
        found = [one for one in found if one.kind == SPIKE or one.end < self.filter.count]
        return found + [one for one in self._open_ended(most) if hopeful(one)]

    def size(self, match: Match) -> float:
        """Return about how large the b of a shape is here, without a sign."""
        if match.kind == STEP:
            return float(self.steps[match.start] / self.filter.step_norms[match.start])
        length, own = match.end - match.start, self.filter
        norm = np.interp(length, own.lengths, own.norms[DRIFT if match.kind == DRIFT else OFFSET])
        if match.kind == DRIFT and match.end == own.count:
            norm = own.open_norms[length - 1]
        return float(abs(self._products(match.kind, match.start, match.end, length)) / norm**2)

    def score(self, match: Match) -> float:
        """Return the score that a box or a ramp has here."""
        return float(self._scores(match.kind, match.start, match.end))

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
            # One long fault raises many of them by itself, so a lower quantile is taken then.
            share = max(0.75 - 1.5 * length / own.count, 0.35)
            usual = quantiles(products[::7], share)[0] / special.ndtri((1 + share) / 2)
            scales[number] = max(scales[number], usual)
            products /= scales[number]
            np.copyto(lengths[length:], length, where=products > best[length:])
            np.maximum(best[length:], products, out=best[length:])
        self._scales[kind] = scales
        return best, lengths

    @cached_property
    def steps(self) -> Array:
        """The score [T] of a step at each start. Either side may be the one that is off."""
        count, starts = self.filter.count, np.arange(self.filter.count)
        products = self._sums[-1] * starts / count - self._sums[:-1]
        scores = np.abs(products) / self.filter.step_norms
        scores[:LONGEST] = 0
        scores[-LONGEST:] = 0
        return scores

    def _open_ended(self, most: int) -> list[Match]:
        """Return the best steps, and the best drift that has not ended."""
        own, count = self.filter, self.filter.count
        found = [Match(STEP, int(at), count, self.steps[at]) for at in _peaks(self.steps, most)]
        lengths = np.arange(SHORTEST_DRIFT, own.lengths[-1] + 1)
        if len(lengths):
            misfit = np.interp(lengths, own.lengths, self._scales[DRIFT] / own.norms[DRIFT])
            products = self._products(DRIFT, count - lengths, count, lengths)
            plain = np.abs(products) / own.open_norms[lengths - 1]
            at = plain.argmax()
            found.append(_match(DRIFT, count - lengths[at], count, plain[at] / misfit[at]))
        return found


def _match(kind: str, start: int, end: int, score: float) -> Match:
    if kind != DRIFT:
        kind = SPIKE if end - start <= LONGEST else OFFSET
    return Match(kind, int(start), int(end), float(score))


def _later(values: Array, steps: int) -> Array:
    return np.append(np.zeros(steps), values[:-steps])


def _peaks(scores: Array, most: int) -> Array:
    """Return the places of the highest scores [n] that are higher than any near them."""
    peaks = np.flatnonzero((scores > 1) & (scores == ndimage.maximum_filter1d(scores, 25)))
    return peaks[np.argsort(-scores[peaks])[:most]]
