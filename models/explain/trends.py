"""Measure how fast each channel rises or falls over the record."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ...common import Array
from .cycles import Cycle

FEWEST_TIMES = 8
SLOW_WAVES = 6  # whose sizes show how far the record wanders by chance


@dataclass(frozen=True)
class Trend:
    """A channel's mean change for each unit of time, in its own units and never as a logarithm.

    Attributes:
        channel: The channel's number.
        slope: The slope of the straight line that fits best, beside the channel's cycles.
        lower: The lower end of its 95% interval.
        upper: The upper end.
    """

    channel: int
    slope: float
    lower: float
    upper: float


def find_trends(data: list[Array], cycles: list[Cycle], along: int) -> list[Trend]:
    """Return the trend of each channel that has enough readings.

    Neighbouring readings err together, so the interval rests on how much the slowest waves of the
    residual could have tilted the line. It allows for a record that wanders like a random walk.

    Args:
        data: An array [n, D + 1] for each channel: the inputs, with the values as the last column.
        cycles: The cycles that were found. The steady ones are fitted beside the line.
        along: The number of the input that is time.
    """
    found = []
    for channel, own in enumerate(data):
        times, values = own[:, along], own[:, -1]
        if len(np.unique(times)) < FEWEST_TIMES:
            continue
        place = (times - times.min()) / np.ptp(times)
        steady = [one.frequency[along] for one in cycles if one.steady and channel in one.shares]
        angles = 2 * np.pi * np.outer(times, steady[: len(times) // 8])
        design = np.column_stack([place, np.ones(len(place)), np.cos(angles), np.sin(angles)])
        inverse = np.linalg.pinv(design.T @ design) @ design.T
        slope = float(inverse[0] @ values)
        reach = stdtrit(SLOW_WAVES, 0.975) * _error(place, design, inverse, values)
        found.append(Trend(channel, *(np.array([0, -reach, reach]) + slope) / np.ptp(times)))
    return found


def _error(place: Array, design: Array, inverse: Array, values: Array) -> float:
    """Return the slope's standard error, under whichever mix of noise and a walk fits the waves."""
    order = np.argsort(place, kind="stable")
    waves = np.cos(np.pi * np.outer(np.arange(2, 2 + min(3 * SLOW_WAVES, len(place) // 3)), place))
    # Each row weighs the values: the first gives the slope, and the others ignore the fitted terms.
    rows = np.vstack([inverse[0], waves - waves @ design @ inverse])
    later = np.cumsum(rows[:, order[::-1]], axis=1)[:, ::-1]
    walk, white = (later * np.diff(place[order], prepend=0)) @ later.T, rows @ rows.T
    walk, white, sizes = walk / walk[0, 0], white / white[0, 0], rows[1:] @ values
    scales, costs = [], []
    for share in (0, 0.5, 0.9, 0.99, 0.999, 1):
        covariance = (share * walk + (1 - share) * white)[1:, 1:]
        covariance = covariance + 1e-9 * np.trace(covariance) * np.eye(len(sizes))
        scales.append(sizes @ np.linalg.solve(covariance, sizes) / len(sizes) + 1e-300)
        costs.append((len(sizes) * np.log(scales[-1]) + np.linalg.slogdet(covariance)[1]) / 2)
    return float(np.sqrt(np.average(scales, weights=np.exp(min(costs) - np.array(costs)))))
