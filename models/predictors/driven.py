"""How some channels follow one set of drivers: an average of regressions on the drivers' past."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import fft

from ...common import Array, usual_step
from ...common.arrays import spread_sample
from ...common.stored import learned, transient
from ...tables.drivers import Driver
from ...tables.panel import Panel, Trace
from ...tables.times import YEAR
from ..simple_rules import periods_of
from .memory import LINEAR, Basis, laid_out
from .relevance import Relevance

FINEST, MOST_STEPS = 32, 100_000  # steps of the drivers in one of the targets, and in the record
LONGEST = (1 / 40, 1 / 10)  # the longest memory of each basis, as a share of the record
LAGS, SHARP = 6, 6.0  # the last values; and the deviations by which a later one has to stand out
CELLS = 1.6e7  # steps times a family's features, beyond which there are fewer random units
FEWEST_FOR_CURVES, ROWS = 60, 12_000  # readings of a channel
PERSISTENCES = (0.2, 2.0)  # in the time over which the errors of a plain regression last
SHARPNESS, LEAST_SHARE = 3.0, 0.03  # a weight is a power of the errors; and of the largest weight
HARMONICS = 2, 6  # of a year, and of a shorter period

Design = tuple[Array, Array]  # the features [F, T], and the number of each one's group [F]


@dataclass(frozen=True, eq=False)
class Member:
    """One `regression` of a `channel` on a `family` of a `basis`, with its `share`."""

    channel: int
    basis: int
    family: str
    share: float
    regression: Relevance


@dataclass(frozen=True, eq=False)
class Driven:
    """The response of some channels to D drivers. The channels are in standard units.

    Attributes:
        channels: The channels' numbers.
        drivers: The drivers' numbers.
        phase: A time at which one of the drivers' even steps lies.
        step: The length of those steps.
        span: The first and the last time of the readings that it was fitted to.
        centre: Each driver's mean [D] in that time.
        unit: Its standard deviation [D].
        frequencies: Those of the seasons, whose waves are features too.
        fast: The frequency above which a season also changes what a driver does.
        modulated: For how many of the drivers.
        bases: The features.
        reach: The range [2, D, M + 1] that each driver and its averages were seen in.
        members: The regressions.
        errors: For each channel, the mean squared error within the sample, out of it, and out of it
            with no drivers [3, c].
        furthest: How many median deviations a regression may be from the others' median.
    """

    channels: tuple[int, ...]
    drivers: tuple[int, ...]
    phase: float
    step: float
    span: tuple[float, ...]
    centre: Array
    unit: Array
    frequencies: Array
    fast: float
    modulated: int = 12
    bases: tuple[Basis, ...] = ()
    reach: Array = learned()
    members: tuple[Member, ...] = ()
    errors: Array = learned()
    furthest: float = 4.0
    _designs: dict[bytes, Any] = transient()

    @classmethod
    def of(
        cls, panel: Panel, channels: list[int], drivers: list[int], room: float, rng: Generator
    ) -> "Driven":
        """Fit and test the regressions of a panel's scaled readings, with a share of the room."""
        own = [panel.drivers[d] for d in drivers]
        times = np.unique(panel.x[np.isin(panel.channel, channels), 0])
        span, pace = np.ptp(times), usual_step(times)
        finest = min(usual_step(one.times) or pace for one in own)
        step = pace / np.rint(pace / max(finest, pace / FINEST, span / MOST_STEPS)).clip(1)
        step = finest if abs(finest / step - 1) < 0.05 and finest < 0.9 * pace else step
        if panel.steps is not None and step == pace:  # the mean step, as months differ
            step = panel.steps.step * max(round(pace / panel.steps.step), 1)
        count = int(span / step) + 1
        seen = np.array([laid_out(one, times[0], step, count) for one in own])
        periods = [one for one in periods_of(panel) if one < YEAR / 2 or not panel.dated]
        waves = [k / one for one in periods for k in range(1, HARMONICS[1] + 1)]
        if panel.dated and span > 1.5 * YEAR:
            waves = [k / YEAR for k in range(1, HARMONICS[0] + 1)] + waves
        found = cls(
            tuple(channels),
            tuple(drivers),
            float(times[-1]),
            float(step),
            (float(times[0]), float(times[-1])),
            seen.mean(axis=1),
            seen.std(axis=1) + 1e-9 * np.abs(seen).max(axis=1) + 1e-300,
            np.array([one for one in waves if one * pace < 0.51]),
            (HARMONICS[0] + 0.5) / YEAR if panel.dated else 0.0,
        )
        return found._with_bases(panel, round(pace / step), room, rng)._tested(panel)

    def table(self, drivers: tuple[Driver, ...]) -> tuple[Array, Array]:
        """Return the times [T] of the steps that its drivers cover, and their values [D, T]."""
        own = [drivers[d] for d in self.drivers]
        first = np.rint((min(one.times[0] for one in own) - self.phase) / self.step)
        last = np.rint((max(one.end for one in own) - self.phase) / self.step)
        times = self.phase + self.step * np.arange(first, last + 1)
        values = np.array([laid_out(one, times[0], self.step, len(times)) for one in own])
        return times, ((values - self.centre[:, None]) / self.unit[:, None]).astype(np.float32)

    def cells(self, times: Array, asked: Array) -> Array:
        """Return the nearest of the steps at `times` [T] to each time that is asked [m]."""
        return np.rint((asked - times[0]) / self.step).clip(0, len(times) - 1).astype(int)

    def response(self, times: Array, u: Array, keep: bool = False) -> Array:
        """Return each of its channels' response [c, T] to drivers u [D, T].

        With `keep`, the features are remembered, since every fold has the same drivers.
        """
        designs = self._designs_of(times, u, keep)
        found = np.zeros((len(self.channels), len(times)))
        for row, c in zip(found, self.channels, strict=True):
            own = [one for one in self.members if one.channel == c and one.share]
            if own:
                values = np.array(
                    [one.regression(designs[one.basis, one.family][0]) for one in own]
                )
                # One regression may run wild where a feature of its own leaves its range.
                middle = np.median(values, axis=0)
                reach = self.furthest * np.median(np.abs(values - middle), axis=0)
                values = values.clip(middle - reach, middle + reach) if len(own) > 4 else values
                row[:] = np.array([one.share for one in own]) @ values
        return found

    def linear(self, u: Array) -> Array:
        """Return what each driver adds [c, D, T] in the plain regressions, which is quick."""
        groups = self.bases[-1].linear(u)
        found = np.zeros((len(self.channels), *u.shape))
        for own, weights in zip(found, self._plain_weights(), strict=True):
            for number, (part, group) in enumerate(zip(weights, groups, strict=True)):
                own[number % len(u)] += part @ group
        return found

    def excess(self, u: Array) -> Array:
        """Return how far each driver and its averages [D, M + 1, T] lie outside what was seen."""
        past = self.bases[-1].past(u)
        return past - past.clip(*self.reach[..., None])

    def doubt(self, u: Array) -> Array:
        """Return the standard deviation [c, T] that is added where the drivers are outside it.

        The response there may level off or double, and a driver that never mattered may start to.
        """
        excess = self.excess(u)
        outermost = np.abs(excess).max(axis=(0, 1))
        found = []
        for weights, error in zip(self._plain_weights(), self.errors[1], strict=True):
            added = np.einsum("dm,dmt->dt", np.array(weights[: len(u)]), excess)
            found.append(np.sqrt(np.sum(added**2, axis=0) / 4 + error * outermost**2 / 4))
        return np.array(found)

    def refitted(self, panel: Panel) -> "Driven":
        """Return the same average of regressions, each fitted to another panel's readings."""
        times, u = self.table(panel.drivers)
        designs = self._designs_of(times, u, keep=True)
        members = []
        for one in self.members:
            read, y = _sample(panel.traces[one.channel])
            design, group = designs[one.basis, one.family]
            if one.share:
                rows = design.take(self.cells(times, read), axis=1)
                one = replace(one, regression=one.regression.refitted(rows, group, read, y))
            members.append(one)
        cells = self.cells(times, panel.x[np.isin(panel.channel, self.channels), 0])
        return replace(self, members=tuple(members), reach=self._reach(u, cells))

    def _with_bases(self, panel: Panel, during: int, room: float, rng: Generator) -> "Driven":
        times, u = self.table(panel.drivers)
        first, last = self.cells(times, np.array(self.span))
        past = slice(0, last + during)  # what comes later has no say in any scale
        share = min(room * CELLS / len(times) / 500, room**0.5)
        fewest = panel.counts[list(self.channels)].min()
        share = min(share, fewest / 500) if fewest >= FEWEST_FOR_CURVES else 0
        record = slice(first, last + 1)
        traces = (panel.traces[c] for c in self.channels)
        delays = _delays(u[:, record], np.array([own.at(times[record, None]) for own in traces]))
        bases: dict[int, Basis] = {}
        for longest in LONGEST:
            count = max(int(np.log(longest * (last - first + 1)) / np.log(3)), 1)
            memories = tuple(3.0**k for k in range(1, count + 1))
            basis = Basis(memories, LAGS, during, delays, u[:, past].min(axis=1))
            bases[count] = basis.fitted(u[:, past], self._waves(times[past])[:2], share, rng)
        found = replace(self, bases=tuple(bases.values()), _designs={})
        return replace(found, reach=found._reach(u, np.array([first, last])))

    def _reach(self, u: Array, cells: Array) -> Array:
        past = self.bases[-1].past(u)[:, :, cells.min() : cells.max() + 1]
        return np.array([past.min(axis=2), past.max(axis=2)])

    def _tested(self, panel: Panel) -> "Driven":
        """Return it with each channel's regressions, weighted by their errors out of sample."""
        times, u = self.table(panel.drivers)
        designs = self._designs_of(times, u, keep=True)
        members, errors = [], []
        for c in self.channels:
            read, y = _sample(panel.traces[c])
            cells = self.cells(times, read)
            plain, group = designs[len(self.bases) - 1, LINEAR]
            pace = usual_step(read)
            first = Relevance.tested(plain[:, cells], group, read, y, pace)[1]
            lasting = pace / -np.log(np.clip(_kept(first), 0.05, 0.99))
            bare = group < 3
            alone = Relevance.tested(plain[bare][:, cells], group[bare], read, y, pace)[1]
            tries, misses = [], []
            for (basis, family), (design, group) in designs.items():
                rows = design.take(cells, axis=1)
                for persistence in lasting * np.array(PERSISTENCES):
                    regression, missed = Relevance.tested(rows, group, read, y, float(persistence))
                    tries.append(Member(c, basis, family, 0.0, regression))
                    misses.append(missed)
            shares = _shares(np.array(misses))
            # The plain regressions on the longest memories are kept to measure doubt by.
            own = [
                replace(one, share=float(share))
                for one, share in zip(tries, shares, strict=True)
                if share or (one.basis, one.family) == (len(self.bases) - 1, LINEAR)
            ]
            fitted = replace(self, members=tuple(own)).response(times, u, keep=True)
            within = y - fitted[self.channels.index(c), cells]
            within -= np.polyval(np.polyfit(plain[1, cells], within, 1), plain[1, cells])
            errors.append([np.mean(one**2) + 1e-9 for one in (within, shares @ misses, alone)])
            members += own
        return replace(self, members=tuple(members), errors=np.transpose(errors))

    def _plain_weights(self) -> list[list[Array]]:
        """Return each channel's weights on the groups of `Basis.linear`, in that family."""
        blank = np.zeros((len(self.drivers), 1), np.float32)
        sizes = [len(group) for group in self.bases[-1].linear(blank)]
        found = []
        for c in self.channels:
            wanted = c, len(self.bases) - 1, LINEAR
            own = [one for one in self.members if (one.channel, one.basis, one.family) == wanted]
            weights = np.mean([one.regression.weights[-sum(sizes) :] for one in own], axis=0)
            found.append(np.split(weights, np.cumsum(sizes)[:-1]))
        return found

    def _waves(self, times: Array) -> Array:
        angle = 2 * np.pi * np.outer(self.frequencies, times - self.phase)
        return np.stack([np.cos(angle), np.sin(angle)], axis=1).reshape(-1, len(times))

    def _designs_of(self, times: Array, u: Array, keep: bool) -> dict[tuple[int, str], Design]:
        """Return the design of each basis and family, led by a constant, a trend and seasons."""
        key = times[:1].tobytes() + u.tobytes()
        if self._designs and key in self._designs:
            return self._designs[key]
        waves = self._waves(times)
        trend = (times - np.mean(self.span)) / np.ptp(self.span)
        # A row of zeros keeps the seasons' group in place if there are none.
        common = [np.ones((1, len(times))), trend[None], np.vstack([waves, 0 * trend])]
        # A holiday, or the heat, does more at some hours than at others.
        short = waves[np.repeat(self.frequencies > self.fast, 2)]
        common += [row * short for row in u[: self.modulated]] if len(short) else []
        found = {}
        for number, basis in enumerate(self.bases):
            families = basis.groups(u, waves[:2])
            for family, own in families.items():
                groups = [*common, *families[LINEAR], *(own if family != LINEAR else ())]
                group = np.repeat(np.arange(len(groups)), list(map(len, groups)))
                found[number, family] = np.vstack(groups, dtype=np.float32), group
        if keep and self._designs is not None:
            self._designs.clear()
            self._designs[key] = found
        return found


def _sample(own: Trace) -> tuple[Array, Array]:
    """Return the times and the values of a channel's readings, or of runs of them if many."""
    own = own.merged
    runs = np.array_split(np.arange(len(own.values)), -(-len(own.values) // 200))
    rows = np.concatenate([runs[k] for k in spread_sample(np.arange(len(runs)), ROWS // 200)])
    return own.inputs[rows, 0], own.values[rows]


def _delays(u: Array, y: Array) -> Array:
    """Return the lag [D] at which each driver's changes [D, T] best foretell a channel's [c, T].

    It is 0 unless that lag is beyond the last few steps, and stands out from all the others.
    """
    T = u.shape[1]
    left, right = (fft.rfft(np.diff(one), 2 * T) for one in (u, y))
    delays = np.zeros(len(u), dtype=int)
    for d, spectrum in enumerate(left):
        sizes = np.abs(fft.irfft(right * spectrum.conj())[:, : max(int(LONGEST[-1] * T), 2)])
        scores = sizes / (1.48 * np.median(sizes, axis=1, keepdims=True) + 1e-30)
        lag = int(scores.max(axis=0).argmax())
        delays[d] = lag if lag > LAGS - 2 and scores.max() > SHARP else 0
    return delays


def _kept(errors: Array) -> float:
    """Return the share of each error [n] that the next one keeps."""
    return float(errors[1:] @ errors[:-1] / (errors @ errors + 1e-300))


def _shares(misses: Array) -> Array:
    """Return the weights [R] of regressions with these errors [R, n] out of sample.

    Both the errors and their changes count, since a wandering level hides all else in the first.
    """
    sizes = np.mean(misses**2, axis=1) * np.mean(np.diff(misses) ** 2, axis=1) + 1e-30
    shares = (sizes.min() / sizes) ** SHARPNESS
    shares[shares < LEAST_SHARE] = 0
    return shares / shares.sum()
