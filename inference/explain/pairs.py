"""Find how pairs of channels are related: their correlation, and which one leads.

The lag between them is where the kernel's cross-covariance peaks. The kernel's delay parameter is
no guide by itself, since a change in the phase can make up for a change in the delay.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree
from scipy.special import stdtr

from ...common import Array, usual_step
from ..data import occasions
from .spectral import Spectral

LEVEL = 0.01
WEAKEST = 0.25  # the weakest correlation at which a lead is reported
TIED = 0.95  # a peak that reaches this share of the highest is tied with it
BLOCKS = 10  # stretches of the data, which have to agree on who leads
ALL_PAIRS, PARTNERS = 40, 8  # with more channels than the first, each is tried with this many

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
    """

    leader: int
    follower: int
    lag: float
    correlation: float
    ambiguous: bool


@dataclass(frozen=True)
class Correlation:
    """The correlation of two channels at the same input.

    Attributes:
        first: The lower of the two channels' numbers.
        second: The higher.
        model: The kernel's correlation between their signals, without noise.
        measured: The correlation of their values where both were measured at the same input. It
            is None if there are fewer than five such pairs, or either channel is constant in them.
    """

    first: int
    second: int
    model: float
    measured: float | None


def find_correlations(kernel: Spectral, data: list[Array]) -> list[Correlation]:
    """Return the correlation of every pair of channels, the strongest in the model first.

    Args:
        kernel: The fitted kernel.
        data: An array [n, D + 1] for each channel: the inputs, with the values as the last column.
    """
    matrix, measured = kernel.correlations(), _measured(data)
    found = [
        Correlation(i, j, float(matrix[i, j]), None if np.isnan(m := measured[i, j]) else float(m))
        for i, j in combinations(range(len(data)), 2)
    ]
    return sorted(found, key=lambda pair: -abs(pair.model))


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
        index, ambiguous = _peak(lags, curve)
        lag, height = float(lags[index]), float(curve[index])
        leader, follower = (j, i) if lag > 0 else (i, j)
        if abs(height) < WEAKEST or abs(lag) < step / 5:
            continue
        if _chance(reader(leader), data[follower], abs(lag), np.sign(height), along) < LEVEL:
            leads.append(Lead(leader, follower, abs(lag), height, ambiguous))
    return sorted(leads, key=lambda lead: -abs(lead.correlation))


def _pairs(kernel: Spectral, channels: int) -> list[tuple[int, int]]:
    pairs = list(combinations(range(channels), 2))
    if channels <= ALL_PAIRS:
        return pairs
    rank = np.argsort(np.argsort(-np.abs(kernel.correlations()), axis=1), axis=1)
    return [(i, j) for i, j in pairs if min(rank[i, j], rank[j, i]) <= PARTNERS]


def _peak(lags: Array, curve: Array) -> tuple[int, bool]:
    """Return the index of the tied highest peak nearest lag 0, and whether another rivals it."""
    size = np.abs(curve)
    padded = np.pad(size, 1)
    peaks = np.flatnonzero(
        (size >= padded[:-2]) & (size >= padded[2:]) & (size >= TIED * size.max())
    )
    # Prefer a positive peak, unless a negative one is over four times nearer to lag zero.
    cost = np.abs(lags[peaks]) * np.where(curve[peaks] > 0, 1, 4)
    best = peaks[cost.argmin()]
    return int(best), bool(np.any(np.abs(lags[peaks] - lags[best]) > 0.1 * abs(lags[best])))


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
    tree, ordered = KDTree(data[:, :-1] / unit), data[np.argsort(data[:, 0])].T

    def read(inputs: Array) -> Array:
        distance, nearest = tree.query(inputs / unit)
        values = np.interp(inputs[:, 0], *ordered) if len(unit) == 1 else data[nearest, -1]
        return np.where(distance <= usual, values, np.nan)

    return read


def _measured(data: list[Array]) -> Array:
    """Return the correlations [C, C] of the values that were measured together, or else NaN."""
    channel = np.repeat(np.arange(len(data)), [len(own) for own in data])
    occasion = occasions(np.column_stack([np.vstack(data)[:, :-1], channel]))
    y = np.hstack([(own[:, -1] - own[:, -1].mean()) / (own[:, -1].std() or 1.0) for own in data])
    present, values, squares = (sparse.csr_array((y**k, (channel, occasion))) for k in range(3))
    count, sums, squared = ((one @ present.T).toarray() for one in (present, values, squares))
    spread = count * squared - sums**2
    known = (count >= 5) & (np.minimum(spread, spread.T) > 1e-12 * count**2)
    together = count * (values @ values.T).toarray() - sums * sums.T
    return (together / np.sqrt(np.where(known, spread * spread.T, np.nan))).clip(-1, 1)
