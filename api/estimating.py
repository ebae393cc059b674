"""The steps between a table and a fitted model's arrays, which `fill` and `Model` share."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
from numpy.random import Generator
from scipy.special import stdtrit

from ..common import Array, InputError, channel_of, usual_step
from ..common.findings import Caution
from ..common.kinds import ANGLE, BERNOULLI, NUMBER, POISSON, TOTAL, Kind, nearest_turn
from ..models import Ensemble
from ..models.faults.lone import furthest_out, inside, lone_stretches, swayed
from ..models.treated import Treated
from ..tables.axes import Axis, clock_axis, time_axis
from ..tables.cells import point_at
from ..tables.durations import in_words, steps_in_words
from ..tables.estimates import Estimate
from ..tables.observations import Channel, Observations, Series
from ..tables.observations.places import sitings_of
from ..tables.panel import SAMPLE, Panel
from .findings import (
    Backtested,
    BeyondLimits,
    BeyondReadings,
    BeyondTests,
    FarFill,
    LiftedBound,
    LoneChannel,
    MostlyLimits,
)
from .joint import Joint

MOSTLY = 0.6  # of a channel's cells: with more of them censored, a warning is given
FAR = 0.25  # of the range of a channel's readings: a fill that is further outside it is warned of


def readings(table: Observations, series: Series) -> Array:
    """Return a channel's observations [n, D + 1]: their inputs, and then their value."""
    x, y, *_ = table.stack([series])
    return np.column_stack([x[:, :-1], y])


def panel_of(
    table: Observations, series: list[Series], kinds: Sequence[Kind]
) -> tuple[Panel, Array]:
    """Return the readings of some of a table's series, and the points [M, D + 1] of their holes."""
    x, y, sigma, holes = table.stack(series)
    along = time_axis(table.axes)
    panel = Panel(
        x,
        y,
        sigma,
        names=tuple(one.channel.name for one in series),
        kinds=tuple(kinds),
        along=along,
        dated=clock_axis(table.axes) is not None,
        sitings=sitings_of(table.places, [one.channel for one in series], kinds),
        censored=table.censored(series),
        axis=None if along is None else table.axes[along],
    )
    if panel.censored and panel.censored.informs:
        holes = holes[panel.censored.at(holes) < 0]
    return panel, holes


def given(
    treated: Treated, channels: Sequence[Channel], table: Observations, continued: bool = False
) -> Treated:
    """Return a model of these channels that predicts from the table's readings, not its own.

    If the table is the model's own `continued`, the readings from before its start are kept.

    Raises:
        InputError: If the table has no reading of any of them.
    """
    numbers = {channel: number for number, channel in enumerate(channels)}
    logged = {
        channel
        for channel, log, kind in zip(
            channels, treated.fitted.log, treated.panel.kinds, strict=False
        )
        if log and kind.form == NUMBER
    }
    series = [
        _positive(table, one) if one.channel in logged else one
        for one in table.series
        if one.channel in numbers
    ]
    if not any(table.known(one).any() for one in series):
        raise InputError("The table has no readings to fill it from. mogp predict needs none.")
    x, y, sigma, _ = table.stack(series)
    own = np.array([numbers[one.channel] for one in series])
    x[:, -1] = own[channel_of(x)]
    censored = table.censored(series)
    panel = replace(
        treated.panel, x=x, y=y, sigma=sigma, censored=censored and censored.renumbered(own)
    )
    return treated.given(_after(treated.panel, panel) if continued else panel)


def backtests(
    treated: Treated, axis: Axis, channels: Sequence[int], ahead: float
) -> list[Backtested]:
    """Return how a model's forecasts of some of its channels did, up to so far ahead."""
    misses = treated.fitted.backtest if isinstance(treated.fitted, Ensemble) else None
    found = []
    for c in channels if misses else ():
        if misses and (test := misses.up_to(c, ahead)):
            count, reach, scores = test
            step = usual_step(treated.panel.x[-SAMPLE:, treated.panel.along])
            steps = max(round(reach / step), 1)
            facts = treated.panel.names[c], count, steps_in_words(steps, steps, step, axis)
            error, coverage, value, season = scores.tolist()
            found.append(
                Backtested(*facts, error, coverage, value, season, bool(treated.panel.drivers))
            )
    return found


def predicted(treated: Treated, axes: Sequence[Axis], x: Array, level: float) -> Joint:
    """Return the estimates at the points x [M, D + 1], in which angles and totals do not wrap.

    Where one channel alone is far outside its record, the others are predicted without it.
    """
    panel, x = treated.panel, treated.panel.checked(x)
    lone = lone_stretches(panel)
    apart = swayed(lone, panel, x)
    models = [(treated, ~apart)]
    if apart.any():
        models.append((treated.given(panel[~inside(lone, panel.x)]), apart))
        for one in lone:
            if swayed([one], panel, x[apart]).any():
                times = (written_point(axes, np.array([time])) for time in (one.start, one.end))
                LoneChannel(panel.names[one.channel], *times).tell()
    parts = [
        (rows, Joint.of(model.distribution(x[rows]), level)) for model, rows in models if rows.any()
    ]
    return Joint.gathered(parts, len(x))


def tell_if_far(estimate: Estimate, treated: Treated, channel: int, axes: Sequence[Axis]) -> None:
    """Say if the fills of one of a model's channels lie outside the range of its readings."""
    panel = treated.panel
    kind, values = panel.kinds[channel], panel.traces[channel].values
    if kind.form != NUMBER or kind.discrete or not (len(estimate.rows) and len(values)):
        return
    for outward in -1, 1:
        value, *ends = outward * estimate.values
        edge, at = np.max(outward * values), value.argmax()
        facts = estimate.channel.name, outward * edge, outward * value[at]
        far = estimate.inputs[value > edge + FAR * np.ptp(values)]
        if len(far):
            start, end = (written_point(axes, far[k]) for k in np.argsort(far[:, 0])[[0, -1]])
            leader = furthest_out(panel, estimate.inputs[at], channel) if len(axes) == 1 else None
            named = (panel.names[leader[0]], leader[1]) if leader else (None, None)
            FarFill(*facts, len(far), start, end, *named).tell()
        elif ends[::outward][0].max() > edge:
            BeyondReadings(*facts).tell()


def warn_if_untested(treated: Treated | None, axes: Sequence[Axis], inputs: Array) -> None:
    """Warn if some inputs [M, D] lie further past the data's end than forecasts were tested."""
    along = time_axis(axes)
    if treated is None or along is None:
        return
    reach = treated.predictor.reach
    ahead = np.nanmax(inputs[:, along], initial=-np.inf) - treated.panel.x[:, along].max()
    if ahead > reach * (1 + 1e-6):
        tested = in_words(reach, axes[along]) if reach else None
        BeyondTests(in_words(ahead, axes[along]), tested).tell()


def tell_of_limits(panel: Panel) -> None:
    """Say which channels have readings beyond a limit that inform the fit, if any do."""
    if panel.censored is None or not panel.censored.informs:
        return
    counts = np.bincount(channel_of(panel.censored.x), minlength=panel.channels)
    shares = counts / (counts + panel.counts)
    BeyondLimits(list(compress(panel.names, counts)), int(counts.sum())).tell()
    if mostly := list(compress(panel.names, shares > MOSTLY)):
        MostlyLimits(mostly).tell()


def tell_of_extremes(estimate: Estimate, kind: Kind) -> None:
    """Warn if estimates pass a guessed bound."""
    if kind.form != NUMBER or kind.discrete or not len(estimate.rows):
        return
    name = estimate.channel.name
    for outward, bound in zip((-1, 1), kind.bounds, strict=True):
        outer = outward * estimate.values[1:]
        if outer.max() > outward * bound:
            LiftedBound(name, bound, outward * outer.max()).tell()


def unfitted_values(
    data: Array, kind: Kind, inputs: Array, level: float, samples: int, rng: Generator
) -> Array:
    """Estimate a channel that is constant, or has only one or two readings.

    Its distribution is Student's t for one more value like those, so a single reading gives no
    interval. A total with two readings runs straight from one to the other.

    Args:
        data: Its readings [n, D + 1], with the value last.
        kind: What it holds.
        inputs: The points [m, D].
        level: The probability of the intervals.
        samples: The number of draws.
        rng: Their source.

    Returns:
        The values, the lower and the upper ends, and then the draws [3 + samples, m].
    """
    values, count, size = data[:, -1], len(data), (samples, len(inputs))
    ends = np.tile([[0.5], [(1 - level) / 2], [(1 + level) / 2]], len(inputs))
    shares = np.vstack([ends, rng.random(size) if count > 1 else np.full(size, 0.5)])
    values = nearest_turn(values, values[0]) if kind.form == ANGLE else values
    if not np.ptp(values):
        found = np.where((count > 1) | (shares == 0.5), values[0], np.nan)
    elif kind.form == TOTAL:
        line = np.interp(inputs[:, 0], data[:, 0], values)
        found = np.where(shares < 0.5, values.min(), values.max())
        found = line + np.abs(2 * shares - 1) * (found - line)
    else:
        reach = values.std(ddof=1) * np.sqrt(1 + 1 / count) * stdtrit(count - 1, shares)
        reach = reach.clip(-179, 179) if kind.form == ANGLE else reach
        found = values.mean() + np.where(shares == 0.5, 0, reach)
    if kind.likelihood == BERNOULLI:
        found[3:] = rng.random(size) < values.mean()
        return found.clip(0, 1)
    if kind.likelihood == POISSON:
        return np.rint(found.clip(0))
    return kind.written(found.clip(*kind.bounds))


def written_point(axes: Sequence[Axis], point: Array) -> str:
    """Return a point [D] as the table would write it."""
    cells = [
        one
        for axis, value in zip(axes, point, strict=True)
        for one in axis.write(value[None]).values()
    ]
    return " ".join(f"{one[0]:.10g}" if isinstance(one[0], float) else str(one[0]) for one in cells)


def _after(old: Panel, new: Panel) -> Panel:
    """Return new readings after the old ones that precede them, unless those are long past."""
    times, start = old.x[:, old.along or 0], new.x[:, old.along or 0].min()
    if start - times.max() > np.ptp(times) or start <= times.min():
        return new
    parts = old[times < start], new
    x, y = np.vstack([one.x for one in parts]), np.hstack([one.y for one in parts])
    sigma = np.hstack([0 * one.y if one.sigma is None else one.sigma for one in parts])
    both = replace(new, x=x, y=y, sigma=sigma if sigma.any() else None)
    return both[np.argsort(both.channel, kind="stable")]


def _positive(table: Observations, series: Series) -> Series:
    """Return a series without the readings that have no logarithm, and warn of them."""
    unusable = np.zeros(len(series.column), dtype=bool)
    unusable[series.rows] = series.values <= 0
    if not unusable.any():
        return series
    Caution(
        f"{point_at(table.frame.iloc[:, series.position], unusable)} has no logarithm, which the "
        f"model takes of this channel. Such cells are kept but not used: {unusable.sum():,} in all."
    ).tell()
    return replace(series, column=np.where(unusable, np.nan, series.column))
