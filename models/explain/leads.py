"""Find which channels run ahead of which, and by how much.

The lag between two is where the kernel's cross-covariance peaks. A kernel's delay parameter is no
guide by itself, since a change in the phase can make up for a change in the delay. The `structural`
kernel has no phases, so its leads are read from the likelihood of each pair's delay.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np
from scipy.spatial import KDTree
from scipy.special import stdtr

from ...common import Array, usual_step
from ...inference.fitted import FittedProcess
from ...inference.structural.delays import Couple, Surprises
from ...inference.structural.layout import Layout
from ...inference.structural.single import Single
from ...tables.panel import Trace
from .spectral import Spectral

LEVEL = 0.01
WEAKEST = 0.25  # the weakest correlation at which a lead is reported
TIED = 0.95  # a peak that reaches this share of the highest is tied with it
BLOCKS = 10  # stretches of the data, which have to agree on who leads
ALL_PAIRS, PARTNERS = 40, 8  # with more channels than the first, each is tried with this many
MOST_COUPLES = 20  # pairs of a `structural` kernel whose likelihood is worked out
RESAMPLES, NEARBY = 400, 8  # of the stretches, for an interval; lags tried on each side

Reader = Callable[[Array], Array]  # from inputs [m, D] to a channel's values [m]


@dataclass(frozen=True)
class Lead:
    """A finding that one channel's changes appear in another some time later.

    Attributes:
        leader: The number of the channel that moves first.
        follower: The number of the channel that moves later.
        lag: How much later, in the units of the time input. It is positive.
        correlation: The model's correlation at that lag, without noise. It is negative if the
            follower moves the opposite way.
        ambiguous: Whether a clearly different lag does about as well, with either sign, as happens
            when the channels are periodic.
        lower: The lower end of a 95% interval for the lag, which leaves out any such rival.
        upper: The upper end.
        rival: The best such lag, if it is known. It is negative if the follower then moves first.
    """

    leader: int
    follower: int
    lag: float
    correlation: float
    ambiguous: bool
    lower: float = np.nan
    upper: float = np.nan
    rival: float | None = None


def likely_leads(model: FittedProcess, kernel: Spectral) -> list[Lead]:
    """Return the leads of a `structural` process of one input, strongest first.

    Of the pairs whose delays differ, the `MOST_COUPLES` that are most correlated are each fitted
    alone. A lead is reported if it beats no delay, and its interval leaves out zero.
    """
    structure, unit = model.scaled_structure, model.scaling.input_unit[0]
    assert structure is not None
    data, delay = model.scaling.data(model.x, model.y, model.sigma), structure.delay[:, 0] * unit
    layout = Layout.of(data, None).with_seasons_of(structure.shapes)
    surprises = cache(lambda c: Surprises(Single.fit(data[data.channel == c], layout)))

    def height(i: int, j: int) -> float:
        return float(kernel.cross_correlation(j, i, delay[[j]] - delay[i], 0)[0])

    pairs = [(i, j) for i, j in combinations(range(len(delay)), 2) if delay[i] != delay[j]]
    leads = []
    for i, j in sorted(pairs, key=lambda pair: -abs(height(*pair)))[:MOST_COUPLES]:
        if abs(height(i, j)) < WEAKEST:
            break
        couple = Couple(surprises(i), surprises(j))
        if found := couple.delays():
            best, *rivals = found
            factor = float(np.copysign(unit, best.lag))
            lower, upper = sorted(factor * end for end in couple.interval(best))
            pair, rival = (
                (i, j) if best.lag > 0 else (j, i),
                factor * rivals[0].lag if rivals else None,
            )
            if lower > 0:
                ambiguous = best.cyclic or bool(rivals)
                leads.append(
                    Lead(*pair, factor * best.lag, height(i, j), ambiguous, lower, upper, rival)
                )
    return leads


def find_leads(kernel: Spectral, data: list[Array], along: int) -> list[Lead]:
    """Return the leads that the kernel suggests and the data bears out, strongest first.

    A pair's lag is where the size of its cross-correlation peaks, within 40% of the record's
    length. It is reported if the correlation there is at least `WEAKEST` in size, the lag is at
    least a fifth of a sampling step, and the follower's values match the leader's past
    better than its future, with a p-value below `LEVEL`. In a table of over `ALL_PAIRS` channels,
    each is tried only with those that it is most correlated with.

    Args:
        kernel: The fitted kernel.
        data: An array [n, D + 1] for each channel: the inputs, with the values as the last column.
        along: The number of the input that is time.
    """
    times = np.vstack(data)[:, along]
    step = min(filter(None, (usual_step(one[:, along]) for one in data)), default=np.ptp(times))
    # Each lag is a thousandth more than the last, however long the record is.
    count = int(1000 * np.log(20 * np.ptp(times) / step))
    side = np.geomspace(step / 50, 0.4 * np.ptp(times), count)
    lags = np.concatenate([-side[::-1], [0.0], side])
    leads, reader = [], cache(lambda channel: _reader(data[channel]))
    for i, j in _pairs(kernel, len(data)):
        curve = kernel.cross_correlation(i, j, lags, along)
        index, rival = _peak(lags, curve)
        lag, height = float(lags[index]), float(curve[index])
        leader, follower = (j, i) if lag > 0 else (i, j)
        if abs(height) < WEAKEST or abs(lag) < step / 5:
            continue
        guide, sign = (reader(leader), data[follower]), np.sign(height)
        if _chance(*guide, abs(lag), sign, along) < LEVEL:
            # The lags that are tried span the top of the kernel's peak, in whole steps.
            width = np.abs(lags - lag)[curve * sign < 0.5 * abs(height)].min(initial=abs(lag))
            apart = step * max(1, round(min(width, 2 * abs(lag)) / NEARBY / step))
            side = np.arange(-(most := np.clip(width // apart, 2, NEARBY)), most + 1)
            near = step * round(abs(lag) / step) + apart * side
            lower, upper = _interval(*guide, near, sign, along)
            # Where the kernel's lag is outside the data's interval, it gets as much room again.
            room = 0.0 if lower < abs(lag) < upper else (upper - lower) / 2
            ends = min(lower, abs(lag) - room), max(upper, abs(lag) + room)
            rival = rival and rival * np.sign(lag)
            leads.append(Lead(leader, follower, abs(lag), height, rival is not None, *ends, rival))
    return sorted(leads, key=lambda lead: -abs(lead.correlation))


def _pairs(kernel: Spectral, channels: int) -> list[tuple[int, int]]:
    pairs = list(combinations(range(channels), 2))
    if channels <= ALL_PAIRS:
        return pairs
    rank = np.argsort(np.argsort(-np.abs(kernel.correlations()), axis=1), axis=1)
    return [(i, j) for i, j in pairs if min(rank[i, j], rank[j, i]) <= PARTNERS]


def _peak(lags: Array, curve: Array) -> tuple[int, float | None]:
    """Return the index of the tied highest peak nearest lag 0, and the lag of any rival."""
    size = np.abs(curve)
    padded = np.pad(size, 1)
    peaks = np.flatnonzero(
        (size >= padded[:-2]) & (size >= padded[2:]) & (size >= TIED * size.max())
    )
    # Prefer a positive peak, unless a negative one is over four times nearer to lag zero.
    cost = np.abs(lags[peaks]) * np.where(curve[peaks] > 0, 1, 4)
    best = peaks[cost.argmin()]
    others = lags[peaks[np.argsort(cost, kind="stable")]]
    others = others[np.abs(others - lags[best]) > 0.1 * abs(lags[best])]
    return int(best), float(others[0]) if len(others) else None


def _chance(leader: Reader, follower: Array, lag: float, sign: float, along: int) -> float:
    """Return the p-value of the follower matching the leader's past better than its future.

    The follower is regressed on the leader `lag` earlier, and again on the leader `lag` later. A
    one-sided t-test compares the two residual variances over `BLOCKS` stretches of the record.
    """
    follower = follower[np.argsort(follower[:, along], kind="stable")]
    shift = lag * np.eye(follower.shape[1] - 1)[along]
    past, future = (leader(follower[:, :-1] + side * shift) for side in (-1, 1))
    known = ~np.isnan(past + future)
    if known.sum() < 2 * BLOCKS:
        return 1.0
    past, future, values = past[known], future[known], follower[known, -1]
    misfits = []
    for guide in (past, future):
        guide = sign * (guide - guide.mean())
        slope = max(guide @ values, 0.0) / (guide @ guide or 1.0)
        misfits.append(np.array_split(values - slope * guide, BLOCKS))
    # Each stretch has its own level, so that slow drift does not drown the comparison.
    early, late = (np.array([block.var() for block in blocks]) for blocks in misfits)
    gains = (late - early) / (late + early + 1e-300)
    return float(stdtr(BLOCKS - 1, -gains.mean() / (gains.std(ddof=1) + 1e-12) * np.sqrt(BLOCKS)))


def _reader(data: Array) -> Reader:
    """Return a function for a channel's values anywhere, which gives NaN far from its readings."""
    unit = np.ptp(data[:, :-1], axis=0) + 1e-300
    sites = np.unique(data[:, :-1], axis=0) / unit
    usual = np.quantile(KDTree(sites).query(sites, k=2)[0][:, 1], 0.9)
    ordered = data[np.argsort(data[:, 0], kind="stable")]
    trace = Trace(ordered[:, :-1] / unit, ordered[:, -1])
    return lambda inputs: trace.at(inputs / unit, usual)


def _interval(
    leader: Reader, follower: Array, lags: Array, sign: float, along: int
) -> tuple[float, float]:
    """Return a 95% interval for where the data's own correlation peaks, among evenly spaced lags.

    It comes from resampling stretches of the record, twice `BLOCKS` in number.
    """
    follower = follower[np.argsort(follower[:, along], kind="stable")]
    shifts = np.outer(lags, np.eye(follower.shape[1] - 1)[along])
    a, b = np.array([leader(follower[:, :-1] - shift) for shift in shifts]), follower[:, -1]
    known, count = ~np.isnan(a), 2 * BLOCKS
    a, b = np.where(known, a - np.nanmean(a), 0), known * (b - b.mean())
    starts = np.arange(count) * len(follower) // count
    n, sa, sb, saa, sbb, sab = (
        np.add.reduceat(one, starts, axis=1) for one in (1.0 * known, a, b, a * a, b * b, a * b)
    )
    # Each stretch has its own level, so that slow drift does not drown the peak.
    moments = np.array(
        [sab - sa * sb / n.clip(1), saa - sa**2 / n.clip(1), sbb - sb**2 / n.clip(1)]
    )
    drawn = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), RESAMPLES)
    together, first, second = moments @ drawn.T
    curves = sign * together / np.sqrt(np.abs(first * second) + 1e-300)
    top = curves.argmax(axis=0).clip(1, len(lags) - 2)
    left, middle, right = (curves[top + side, np.arange(RESAMPLES)] for side in (-1, 0, 1))
    between = ((right - left) / (2 * np.abs(2 * middle - left - right) + 1e-300)).clip(-1, 1)
    # A parabola misplaces a sharp peak by up to a tenth of a step, and so few stretches flatter.
    lower, upper = np.quantile(top + between, [0.015, 0.985]) + np.array([-0.1, 0.1])
    return lags[0] + lower * (lags[1] - lags[0]), lags[0] + upper * (lags[1] - lags[0])
