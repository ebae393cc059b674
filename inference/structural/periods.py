"""Find the periods of a record's seasons.

The candidates are the calendar's periods, those that are common in steps, and the peaks of the
periodogram. Each is ranked by how much a fixed season would add to the likelihood of a few
channels' own fits. The best is kept if a new fit bears that out, and then the next is sought.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import minimize_scalar

from ...common import Array
from ..data import Data
from .amplitudes import correlation_of
from .layout import SPAN, Layout
from .periodogram import Detrended, sharp_lines
from .single import Single

CALENDAR = (86_400.0, 604_800.0, 31_556_952.0)  # a day, a week and a year, in seconds
COMMON_STEPS = (4, 7, 12, 24, 48, 52.1775, 96, 144, 168, 288, 365.2425)
MOST_PERIODS, MOST_CHANNELS = 3, 3
FEWEST_VALUES = 10
FEWEST_CYCLES, CALENDAR_CYCLES = 2.3, 1.4  # in the record
# The log likelihood that a period must add. One from the periodogram was picked from about as many
# as there are values, and pays for that too.
CALENDAR_COST, COMMON_COST, FREE_COST = 0.0, 3.5, 3.0
SELDOM = 30  # cycles, under which a season may not show as a sharp line
CLEAR = 0.05  # a peak of the periodogram with a lower p-value is always tried
SIZES = np.geomspace(1e-4, 4, 12)  # the variances that a season is tried with


def with_seasons(singles: Sequence[Single], second: float | None) -> list[Single]:
    """Return the channels' fits with the seasons that they bear out.

    Args:
        singles: Each channel's fit without seasons.
        second: The length of a second in scaled units, if time is in dates or clock times.
    """
    singles, layout = list(singles), singles[0].layout
    long = [c for c, one in enumerate(singles) if len(np.unique(_times(one))) >= FEWEST_VALUES]
    if not long:
        return singles
    known = _known(layout, second)
    free = FREE_COST + np.log(max(len(singles[c].whole) for c in long) * len(long))
    for _ in range(MOST_PERIODS + 1):  # one may give way to a multiple of itself
        best, chosen = 0.0, dict[int, Single]()
        for period, judges in _shortlist({c: singles[c] for c in long}, known, free).items():
            fits = dict(
                zip(judges, _tried([singles[c] for c in judges], period, known), strict=True)
            )
            cost = known.get(fits[judges[0]].layout.periods[-1], free)
            worth = _gained(fits, singles) - cost
            if worth > best and (cost == CALENDAR_COST or _repeats(fits, cost)):
                best, chosen, layout = worth, fits, fits[judges[0]].layout
        if not chosen:
            break
        singles = [chosen.get(c) or Single.fit(one.whole, layout) for c, one in enumerate(singles)]
        if len(layout.periods) == MOST_PERIODS:
            break
    return singles


def with_lines(layout: Layout, table: Array, second: float | None) -> Layout:
    """Return the layout with the seasons that a long table [C, T] shows as sharp lines.

    A period of the calendar that repeats too seldom to show so is added on trust, since a fit can
    shrink it to nothing. `second` is as for `with_seasons`.
    """
    known = _known(layout, second)
    lines = sharp_lines(table, FEWEST_CYCLES / table.shape[1], [p / layout.step for p in known])
    found = [layout.step / line for line in lines]
    found += [p for p in known if second is not None and p > SPAN / SELDOM]
    return with_periods(layout, found, second)


def with_periods(layout: Layout, periods: Iterable[float], second: float | None = None) -> Layout:
    """Return the layout with the first few of these periods that are no harmonics of the others.

    A usual period, such as the day, may be a high harmonic of another and still be a season.
    """
    known = _known(layout, second)
    for period in periods:
        multiples = np.divide(layout.periods, period)
        whole = np.abs(multiples - multiples.round()) * SPAN < 0.5 * np.array(layout.periods)
        overtone = (
            np.any(whole & (multiples > 1) & (multiples < 50))
            and not np.isclose(period, [*known]).any()
        )
        if _is_new(period, layout) and not overtone:
            # The strongest line may have been only a harmonic of this one.
            others = [old for old in layout.periods if not _is_harmonic(old, period, layout)]
            if len(others) < MOST_PERIODS:
                layout = replace(layout, periods=(*others, period))
    return layout


def _gained(fits: dict[int, Single], over: Sequence[Single] | dict[int, Single]) -> float:
    """Return the log likelihood by which some channels' fits beat their other ones.

    Channels that move together count for less than their number.
    """
    gained = [over[c].found.value - one.found.value for c, one in fits.items()]
    copies = np.sum(
        correlation_of(Data.of_channels([one.whole for one in fits.values()])) ** 2
    ) / len(fits)
    return max(sum(gained) / copies, *gained)


def _repeats(fits: dict[int, Single], cost: float) -> bool:
    """Return whether the last season gains its cost over one that is forgotten within a cycle.

    A season's many harmonics can stand in for any spectrum that the other shapes lack, such as that
    of a filtered signal. They then help just as much without repeating.
    """
    rivals = {
        c: Single.fit(one.whole, replace(one.layout, fleeting=True)) for c, one in fits.items()
    }
    return _gained(fits, rivals) > cost


def _shortlist(
    singles: dict[int, Single], known: dict[float, float], free: float
) -> dict[float, list[int]]:
    """Return the periods that are worth a new fit, each with the channels to judge it by."""
    layout = next(iter(singles.values())).layout
    gains = {c: _Gain(one) for c, one in singles.items()}
    peaks = {c: _peaks(one, gains[c]) for c, one in singles.items()}
    longer = [period * multiple for period in layout.periods[-1:] for multiple in (2, 3)]
    costs = {
        p: free for found in (longer, *peaks.values()) for p in found if p < SPAN / FEWEST_CYCLES
    }
    costs = {p: cost for p, cost in (costs | known).items() if _is_new(p, layout)}
    table = {period: {c: gain(period) for c, gain in gains.items()} for period in costs}
    judges = {p: sorted(singles, key=lambda c: -table[p][c])[:MOST_CHANNELS] for p in costs}
    worth = {p: sum(table[p][c] for c in judges[p]) - costs[p] for p in costs}
    # The other shapes have soaked up much of a season, so these gains understate its worth.
    found = {p: judges[p] for p in sorted(worth, key=lambda p: -worth[p])[:2]}
    found = {p: own for p, own in found.items() if worth[p] > -costs[p] / 2}
    # They may have soaked up all of a smooth one, which the periodogram still shows.
    chances = [(chance, p, c) for c, own in peaks.items() for p, chance in own.items()]
    chance, period, channel = min(chances, default=(1.0, 0.0, 0))
    if chance < CLEAR and all(abs(SPAN / period - SPAN / p) > 0.5 for p in found):
        found[period] = [channel]
    return found


class _Gain:
    """What a fixed season of any period would add to the log likelihood of one channel's fit."""

    def __init__(self, single: Single, without: float | None = None) -> None:
        self.single, self.factor = single, single.factor(single.data, without)
        self.white = solve_triangular(self.factor, single.data.y, lower=True, check_finite=False)

    def __call__(self, period: float) -> float:
        waves = self.single.layout.wave(period).waves(self.single.data.inputs)
        waves = solve_triangular(self.factor, waves, lower=True, check_finite=False)
        values, vectors = np.linalg.eigh(waves.T @ waves)
        grown, pull = 1 + np.outer(SIZES, values.clip(0)), self.white @ waves @ vectors
        return float(np.sum(SIZES[:, None] * pull**2 / grown - np.log(grown), axis=1).max() / 2)


def _times(single: Single) -> Array:
    return single.whole.inputs[:, single.layout.along]


def _known(layout: Layout, second: float | None) -> dict[float, float]:
    """Return the periods that records often have, each with the gain that it must bring."""
    found, cycles = {count * layout.step: COMMON_COST for count in COMMON_STEPS}, FEWEST_CYCLES
    if second is not None:
        found, cycles = {period * second: CALENDAR_COST for period in CALENDAR}, CALENDAR_CYCLES
    return {p: cost for p, cost in found.items() if 2.5 * layout.step < p < SPAN / cycles}


def _is_new(period: float, layout: Layout) -> bool:
    """Return whether a period is neither one of the layout's, nor a harmonic that those have."""
    return not any(_is_harmonic(period, old, layout) for old in layout.periods)


def _is_harmonic(period: float, of: float, layout: Layout) -> bool:
    # Seven days hold seven of one day, but a day has harmonics of its own that a week's lack.
    multiples = np.arange(1, min(len(layout.harmonics(of)), 6) + 1)
    return bool(np.abs(SPAN / period - multiples * SPAN / of).min() < 0.5)


def _peaks(single: Single, gain: _Gain) -> dict[float, float]:
    """Return the periods of the tallest peak and of the one that gains most, with p-values."""
    series = Detrended.of(_times(single), single.whole.y)
    span, layout = np.ptp(_times(single)), single.layout
    for period in layout.periods:
        for multiple in range(1, min(len(layout.harmonics(period)), 6) + 1):
            series = series.without(multiple * span / period)
    periods = [span / cycles for cycles in series.tallest() if _is_new(span / cycles, layout)]
    chosen = {periods[0], max(periods, key=gain)} if periods else set()
    counts = [series.refined(span / period) for period in sorted(chosen)]
    return {span / cycles: series.chance(cycles) for cycles in counts}


def _tried(singles: list[Single], period: float, known: dict[float, float]) -> list[Single]:
    """Return the fits with one more season, whose period is first adjusted unless it is known."""
    layout = singles[0].layout
    others = [old for old in layout.periods if not _is_harmonic(old, period, layout)]
    layout = replace(layout, periods=(*others, period))
    fits = [Single.fit(one.whole, layout) for one in singles]
    if period in known:
        return fits
    gains = [_Gain(one, without=period) for one in fits]

    def loss(cycles: float) -> float:
        return -sum(gain(SPAN / cycles) for gain in gains)

    cycles = SPAN / period
    best = minimize_scalar(loss, bounds=(cycles - 0.3, cycles + 0.3), options={"xatol": 1e-5})
    # A known period, or else a whole number of steps, is preferred if it does about as well.
    rounded = [*known, max(round(SPAN / best.x / layout.step), 2) * layout.step]
    near = (p for p in rounded if abs(SPAN / p - best.x) < 0.5 and loss(SPAN / p) < best.fun + 2)
    layout = replace(layout, periods=(*others, next(near, SPAN / best.x)))
    return [Single.fit(one.whole, layout) for one in fits]
