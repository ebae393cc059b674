"""How two channels of a fitted kernel go together: their correlation, and which one leads.

The lag is where the cross-covariance peaks. The kernel's delay is no guide by itself, since it
trades off against the phase.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.spatial import KDTree
from scipy.special import stdtr

from ...common import Array, usual_step
from ...kernels import Terms

LEVEL = 0.01
WEAKEST = 0.25  # correlation at which a lead still means something
TIED = 0.95  # peaks within this share of the highest cannot be told apart
BLOCKS = 10  # stretches of the data, which have to agree on who leads


@dataclass(frozen=True)
class Lead:
    leader: int
    follower: int
    lag: float
    correlation: float  # at that lag
    ambiguous: bool  # whether a lag one cycle away does as well


@dataclass(frozen=True)
class Correlation:
    first: int
    second: int
    model: float  # of the signals at the same input, without noise
    measured: float | None  # of the values, where both were measured at the same input


def find_correlations(terms: Terms, data: list[Array]) -> list[Correlation]:
    """Strongest first. `data` has, by channel, [n, D + 1] the inputs and the values."""
    matrix = cross_correlation(terms, np.zeros(1), 0)[0]
    found = [
        Correlation(i, j, float(matrix[i, j]), _measured(data[i], data[j]))
        for i, j in combinations(range(len(data)), 2)
    ]
    return sorted(found, key=lambda pair: -abs(pair.model))


def find_leads(terms: Terms, data: list[Array], along: int) -> list[Lead]:
    """Those along one input that the data bears out."""
    times = np.vstack(data)[:, along]
    step = min(filter(None, (usual_step(one[:, along]) for one in data)), default=np.ptp(times))
    # Each lag is a thousandth more than the last, however long the record is.
    count = int(1000 * np.log(20 * np.ptp(times) / step))
    side = np.geomspace(step / 50, 0.4 * np.ptp(times), count)
    lags = np.concatenate([-side[::-1], [0.0], side])
    curves = cross_correlation(terms, lags, along)
    leads = []
    for i, j in combinations(range(len(data)), 2):
        index, ambiguous = _peak(lags, curves[:, i, j])
        lag, height = float(lags[index]), float(curves[index, i, j])
        leader, follower = (j, i) if lag > 0 else (i, j)
        if abs(height) < WEAKEST or abs(lag) < step / 5:
            continue
        if _chance(data[leader], data[follower], abs(lag), np.sign(height), along) < LEVEL:
            leads.append(Lead(leader, follower, abs(lag), height, ambiguous))
    return sorted(leads, key=lambda lead: -abs(lead.correlation))


def cross_correlation(terms: Terms, lags: Array, along: int) -> Array:
    """[L] -> [L, C, C] that of channel i at x + lag with channel j at x."""
    deviation = np.sqrt(np.einsum("iiq->i", terms.amplitude)) + 1e-300
    offsets = np.outer(lags, np.eye(terms.scale.shape[-1])[along])
    return terms.covariance(offsets) / deviation[:, None] / deviation


def _peak(lags: Array, curve: Array) -> tuple[int, bool]:
    """Of the peaks that tie for highest, the simplest: the nearest to no lag, and then upright."""
    size = np.abs(curve)
    padded = np.pad(size, 1)
    peaks = np.flatnonzero(
        (size >= padded[:-2]) & (size >= padded[2:]) & (size >= TIED * size.max())
    )
    # A channel that is a little late and upside down is so, and not half a cycle late.
    cost = np.abs(lags[peaks]) * np.where(curve[peaks] > 0, 1, 4)
    best = peaks[cost.argmin()]
    return int(best), bool(np.any(np.abs(lags[peaks] - lags[best]) > 0.1 * abs(lags[best])))


def _chance(leader: Array, follower: Array, lag: float, sign: float, along: int) -> float:
    """The p-value of the follower being more like the leader's past than like its future."""
    follower = follower[np.argsort(follower[:, along], kind="stable")]
    shift = lag * np.eye(follower.shape[1] - 1)[along]
    past, future = (_read_off(leader, follower[:, :-1] + side * shift) for side in (-1, 1))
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


def _read_off(data: Array, inputs: Array) -> Array:
    """[m] a channel's values at `inputs` [m, D], with NaN far from any of its readings."""
    unit = np.ptp(data[:, :-1], axis=0) + 1e-300
    sites = np.unique(data[:, :-1], axis=0) / unit
    usual = np.quantile(KDTree(sites).query(sites, k=2)[0][:, 1], 0.9)
    distance, nearest = KDTree(data[:, :-1] / unit).query(inputs / unit)
    values = data[nearest, -1]
    if inputs.shape[1] == 1:
        values = np.interp(inputs[:, 0], *data[np.argsort(data[:, 0])].T)
    return np.where(distance <= usual, values, np.nan)


def _measured(first: Array, second: Array) -> float | None:
    distance, nearest = KDTree(second[:, :-1]).query(first[:, :-1])
    one, other = first[distance == 0, -1], second[nearest[distance == 0], -1]
    if len(one) < 5 or not (np.ptp(one) and np.ptp(other)):
        return None
    return float(np.corrcoef(one / one.std(), other / other.std())[0, 1])
