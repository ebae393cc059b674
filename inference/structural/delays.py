"""Find how much later one channel moves than another, and how sure that is.

The likelihood of a delay has many peaks. So all delays are first screened at once, by correlating
what is unexpected in the two channels. The best few are then refined by the likelihood of the pair,
in which each channel may also drift by itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy import fft
from scipy.optimize import minimize_scalar
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from ...common import Array
from ..data import Data
from ..solvers.likelihoods.stationary import Group
from ..solvers.vecchia import partition
from .amplitudes import Amplitudes
from .evidence import LinearLikelihood
from .layout import SPAN
from .newton import Optimum, optimum
from .single import Single

LONGEST = 0.4 * SPAN
FINE, MOST_CELLS = 4, 2**17  # cells of the screening in one step, and in the record
CLEAR = 2.5  # standard deviations, for a screened peak to be tried
QUICK_LEAD = 1.3  # the factor by which counting noise as signal must raise that, to be used
CYCLIC = 0.25  # the share of both channels' variance at which a season's phase suggests a delay
# Log likelihoods, over that of no delay. Two steady waves are about as likely at any delay, so
# their measured phases stand unless the rest of the record speaks against them.
GAIN, CYCLIC_GAIN = 5.0, -1.0
SURE_GAIN = 20.0  # past this, a fit without the delay is not worth making
WHOLE = 1.0  # a whole number of steps is preferred if it loses less log likelihood than this
RIVAL = 3.0  # another delay fits about as well if it loses less log likelihood than this
STRETCH, STRETCHES = 260, 4  # a long pair is judged on a few stretches of this many values


@dataclass(frozen=True)
class Shift:
    """How much later the second of two channels moves than the first, in scaled units.

    Attributes:
        lag: The likeliest delay, which is negative if the second moves first.
        found: The pair's amplitudes at that delay.
        width: About how far from it the likelihood stays high.
        cyclic: Whether it rests only on the phase of a season.
        gain: Its log likelihood over that of no delay.
    """

    lag: float
    found: Optimum
    width: float
    cyclic: bool
    gain: float = 0.0


@dataclass(frozen=True)
class _Hint:
    """A delay to try, with the sign of the link and the screening's standard score."""

    lag: float
    width: float
    score: float
    cyclic: bool = False


class Surprises:
    """What is unexpected in one channel, laid on a fine grid of times and transformed.

    Its frequencies count as they do in the channel's own signal. If `quick`, what its fit took for
    noise counts too, since rain that is new each day may still arrive somewhere else the next.
    """

    def __init__(self, single: Single, quick: bool = False) -> None:
        self.single, self.cell = single, max(single.layout.step / FINE, SPAN / MOST_CELLS)
        self.size = fft.next_fast_len(int(1.6 * SPAN / self.cell) + 16, real=True)
        omega, power = 2 * np.pi * fft.rfftfreq(self.size, self.cell), 0.0
        for shape, deviation in zip(single.layout.shapes, single.deviations, strict=False):
            if shape.smoothness and shape.frequency is None:
                width = np.sqrt(2 * shape.smoothness) * shape.rate[0]
                power += (
                    deviation**2 / width / (1 + (omega / width) ** 2) ** (shape.smoothness + 0.5)
                )
        if quick:
            step = single.layout.step
            power += single.deviations[-1] ** 2 * step * np.sinc(omega * step / (2 * np.pi)) ** 4
        cells = np.rint((single.whole.inputs[:, 0] + SPAN / 2) / self.cell).astype(int)
        self.spectrum = fft.rfft(np.bincount(cells, single.pulls()), self.size) * np.sqrt(power)
        self.energy = fft.rfft(fft.irfft(self.spectrum, self.size) ** 2)

    def hints(self, later: "Surprises") -> list[_Hint]:
        """Return the delays at which another channel's surprises match these best, best first."""
        match = fft.irfft(self.spectrum.conj() * later.spectrum, self.size)
        energy = fft.irfft(self.energy.conj() * later.energy, self.size)
        own, other = (fft.irfft(np.abs(one.spectrum) ** 2, self.size) for one in (self, later))
        cells = own @ other / (own[0] * other[0] + 1e-300)  # that make one independent value
        scores = match / np.sqrt(cells * (energy.clip(0) + 0.2 * energy.mean()) + 1e-300)
        lags = fft.fftfreq(self.size) * self.size * self.cell
        width, left, found = max(cells, FINE) * self.cell, np.abs(lags) <= LONGEST, list[_Hint]()
        while len(found) < 3 and left.any():
            best = np.argmax(np.abs(scores) * left)
            found.append(_Hint(lags[best], width, scores[best]))
            left &= np.abs(lags - lags[best]) > 3 * width
        return found

    @cached_property
    def quick(self) -> "Surprises":
        """The same, with the noise counted as signal."""
        return Surprises(self.single, quick=True)

    @cached_property
    def seasons(self) -> dict[float, complex]:
        """The complex amplitude of each season's first two harmonics, where those are large."""
        whole, found = self.single.whole, {}
        for period in (one / k for one in self.single.layout.periods for k in (1, 2)):
            wave = np.exp(2j * np.pi * whole.inputs[:, 0] / period)
            design = np.column_stack([wave.real, wave.imag, whole.inputs, np.ones(len(whole))])
            cosine, sine, *_ = np.linalg.lstsq(design, whole.y, rcond=None)[0]
            if (cosine**2 + sine**2) / 2 > CYCLIC:
                found[period] = complex(cosine, sine)
        return found


class Couple:
    """Two channels, the second of which may repeat the first some time later."""

    def __init__(self, first: Surprises, second: Surprises) -> None:
        self.singles, self.layout = (first.single, second.single), first.single.layout
        hints, quick = first.hints(second), first.quick.hints(second.quick)
        self.quick = abs(quick[0].score) > QUICK_LEAD * max(abs(hints[0].score), CLEAR)
        self.hints = [one for one in (quick if self.quick else hints) if abs(one.score) > CLEAR]
        for period in sorted(first.seasons.keys() & second.seasons.keys())[:1]:
            turn = np.angle(second.seasons[period] / first.seasons[period]) / (2 * np.pi)
            # Upside down only if that needs a far shorter delay.
            sign = 1.0 if abs(turn) < 0.4 else -1.0
            lag = (turn if sign > 0 else turn - np.sign(turn) / 2) * period
            if all(abs(lag - one.lag) > one.width for one in self.hints):
                self.hints.append(_Hint(float(lag), period / 12, sign * CLEAR, True))

    @property
    def strength(self) -> float:
        """The screening's best standard score, or 0 if no delay stands out."""
        return abs(self.hints[0].score) if self.hints else 0.0

    def delays(self) -> list[Shift]:
        """Return the likeliest delay and any that fit about as well, or none if 0 is as good."""
        hints = [one for one in self.hints if abs(one.score) > 0.75 * self.strength]
        if all(abs(one.lag) < self.layout.step / 5 for one in hints[:1]):
            return []
        found = sorted(map(self._refined, hints), key=lambda one: one.found.value)
        best = found[0]
        if abs(best.lag) < self.layout.step / 5:
            return []
        groups = self._groups(best.lag)
        none = min(self._fitted(0.0, sign, groups).value for sign in (1, -1))
        # A longer delay was picked from more, and has to gain more.
        needed = CYCLIC_GAIN if best.cyclic else GAIN + np.log1p(abs(best.lag) / best.width)
        if none - best.found.value < needed:
            return []
        found = [one for one in found if one.found.value < best.found.value + RIVAL]
        return [replace(one, gain=none - one.found.value) for one in found]

    def interval(self, delay: Shift) -> tuple[float, float]:
        """Return the ends of a 95% interval around a delay, from its likelihood on a grid."""
        groups, lags, values = self._groups(delay.lag), np.empty(0), np.empty(0)
        low, high = delay.lag - 3 * delay.width, delay.lag + 3 * delay.width
        for _ in range(6):
            lags = np.linspace(low, high, 25)
            values = np.array(
                [self._evidence(lag, groups).value(delay.found.amplitude) for lag in lags]
            )
            likely = np.flatnonzero(values < values.min() + 8)
            if np.ptp(likely) >= 8:
                break
            low, high = lags[max(likely[0] - 1, 0)], lags[min(likely[-1] + 1, len(lags) - 1)]
        fine = np.linspace(lags[0], lags[-1], 500)
        mass = np.cumsum(np.exp(values.min() - np.interp(fine, lags, values)))
        lower, upper = np.interp([0.025, 0.975], mass / mass[-1], fine)
        return min(lower, delay.lag), max(upper, delay.lag)

    @cached_property
    def _data(self) -> Data:
        return Data.of_channels([one.whole for one in self.singles])

    def _groups(self, lag: float) -> list[Group]:
        """Return a few stretches in which both channels have most readings, at this delay."""
        data = self._data
        parts = partition(data.inputs - lag * data.channel[:, None], STRETCH)
        parts.sort(key=lambda rows: -np.bincount(data.channel[rows], minlength=2).min())
        return [Group(rows) for rows in parts[:STRETCHES]]

    def _evidence(self, lag: float, groups: list[Group]) -> LinearLikelihood:
        return LinearLikelihood(self._data, self.layout.shapes, np.array([[0.0], [lag]]), groups)

    def _fitted(
        self, lag: float, sign: float, groups: list[Group], start: Array | None = None
    ) -> Optimum:
        link = np.copysign(0.8, sign)
        usual = [shape.usual for shape in self.layout.shapes]
        amplitudes = Amplitudes(usual, np.array([[1, link], [link, 1]]))
        if start is None:
            deviations = np.column_stack([one.deviations for one in self.singles])
            if self.quick:  # noise cannot be delayed, so the roughest shape has to take it over
                k = np.argmax([one.rate[0] * (one.smoothness == 0.5) for one in self.layout.shapes])
                deviations[k] = np.maximum(deviations[k], deviations[-1])
            start = amplitudes.start(deviations)
        return optimum(self._evidence(lag, groups), amplitudes, start)

    def _refined(self, hint: _Hint) -> Shift:
        groups = self._groups(hint.lag)
        found = self._fitted(hint.lag, hint.score, groups)
        lag = minimize_scalar(
            lambda lag: self._evidence(lag, groups).value(found.amplitude),
            bounds=(hint.lag - hint.width, hint.lag + hint.width),
            options={"xatol": hint.width / 100},
        ).x
        found = self._fitted(lag, hint.score, groups, found.vector)
        # A whole number of steps has a peak of its own, and makes the fits that follow faster.
        if whole := np.rint(lag / self.layout.step) * self.layout.step:
            other = self._fitted(whole, hint.score, groups, found.vector)
            lag, found = (whole, other) if other.value < found.value + WHOLE else (lag, found)
        return Shift(lag, found, hint.width, hint.cyclic)


def channel_delays(singles: Sequence[Single]) -> tuple[Array, bool]:
    """Return each channel's delay [C], and whether all the delays are beyond doubt.

    They come from the pairs that are most clearly linked. Those form a tree, so their delays cannot
    contradict each other.
    """
    C, surprises = len(singles), [Surprises(one) for one in singles]
    couples = {(i, j): Couple(surprises[i], surprises[j]) for i, j in combinations(range(C), 2)}
    costs, delay, sure = np.zeros((C, C)), np.zeros(C), True
    for pair, couple in couples.items():
        costs[pair] = 1 / (1 + couple.strength)
    order, parents = breadth_first_order(minimum_spanning_tree(costs), 0, directed=False)
    for child in order[1:]:
        parent = parents[child]
        found = couples[min(parent, child), max(parent, child)].delays()
        delay[child] = delay[parent] + (np.sign(child - parent) * found[0].lag if found else 0.0)
        sure &= not found or found[0].gain > SURE_GAIN
    return delay - np.median(delay), bool(sure)
