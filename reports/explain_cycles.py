"""The periods of a fitted kernel, each checked against the data.

A spectral kernel will put a narrow peak on any bump of the periodogram, so a peak counts as a
period only if the data's power there stands out from the power at the frequencies around it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from ..common.arrays import Array
from ..kernels.terms import Terms

LEVEL = 0.01
FEWEST_CYCLES = 2.5  # within the data: fewer could be a trend
LEAST_SHARPNESS = 2.0  # frequency over bandwidth: a blunter peak does not repeat
LEAST_SHARE = 0.002  # of a channel's variance
# A peak that the data does not confirm is mentioned only if it is this sharp and this large.
NOTABLE_SHARPNESS, NOTABLE_SHARE = 4.0, 0.15
SAME = 0.06  # peaks whose frequencies differ by less than this share are one
MOST_FREQUENCIES = 60  # of the periodogram, in the peak and around it


@dataclass(frozen=True)
class Cycle:
    frequency: Array  # [D] in cycles per unit of each input
    shares: dict[int, float]  # of the variance of each channel that has it
    confirmed: bool


@dataclass(frozen=True)
class _Peak:
    channel: int
    frequency: Array  # [D]
    share: float
    sharpness: float


def find_cycles(terms: Terms, noise: Array, data: list[Array]) -> list[Cycle]:
    """Largest first. `data` has, by channel, [n, D + 1] the inputs and the values."""
    span = np.ptp(np.vstack(data)[:, :-1], axis=0)
    groups: list[list[_Peak]] = []
    for peak in sorted(_peaks(terms, noise, data), key=lambda peak: -peak.share):
        group = next((one for one in groups if _alike(one[0], peak, span)), None)
        if group is None:
            groups.append([peak])
        else:
            group.append(peak)
    cycles = []
    for group in groups:
        shares = np.bincount([p.channel for p in group], [p.share for p in group])
        chances = {
            channel: min(_chance(p, data[channel]) for p in group if p.channel == channel)
            for channel in np.flatnonzero(shares).tolist()
        }
        confirmed = min(chances.values()) < LEVEL / len(data)
        notable = group[0].sharpness >= NOTABLE_SHARPNESS and shares.max() >= NOTABLE_SHARE
        if confirmed or notable:
            clear = [c for c, p in chances.items() if p < LEVEL or shares[c] >= NOTABLE_SHARE]
            frequency = np.average(
                [
                    p.frequency * np.sign((p.frequency * span) @ (group[0].frequency * span))
                    for p in group
                ],
                axis=0,
                weights=[p.share * min(p.sharpness, 30) ** 2 for p in group],
            )
            cycles.append(Cycle(frequency, {c: float(shares[c]) for c in clear}, confirmed))
    return cycles


def _peaks(terms: Terms, noise: Array, data: list[Array]) -> Iterator[_Peak]:
    for channel, values in enumerate(data):
        pair, inputs = terms.pairs[channel, channel], values[:, :-1]
        shares = pair.amplitude / (pair.amplitude.sum() + noise[channel])
        for share, angular, scale in zip(shares, pair.frequency, pair.scale, strict=True):
            frequency = angular / (2 * np.pi)
            sharpness = float(np.sqrt(np.sum(angular**2 / scale)))
            phases = np.unique(inputs @ frequency)
            if share < LEAST_SHARE or sharpness < LEAST_SHARPNESS or len(phases) < 10:
                continue
            # With under two readings a cycle, the period could be an alias of another.
            if np.ptp(phases) >= FEWEST_CYCLES and np.median(np.diff(phases)) < 0.5:
                yield _Peak(channel, frequency, float(share), sharpness)


def _alike(first: _Peak, second: _Peak, span: Array) -> bool:
    one, other = first.frequency * span, second.frequency * span
    distance = min(np.linalg.norm(one - other), np.linalg.norm(one + other))
    return bool(distance < max(SAME * np.linalg.norm(one), 0.7))


def _chance(peak: _Peak, data: Array) -> float:
    """The p-value of the periodogram's height at the peak, over a power law fitted around it."""
    place = data[:, :-1] @ peak.frequency
    cycles = np.ptp(place)
    place = (place - place.min()) / cycles  # so that frequencies count cycles in the record
    values = data[:, -1] - np.polyval(np.polyfit(place, data[:, -1], 1), place)

    def power(frequencies: Array, of: Array) -> Array:
        return np.array([abs(np.exp(2j * np.pi * f * place) @ of) ** 2 for f in frequencies])

    reach = np.clip(cycles / peak.sharpness, 0.5, MOST_FREQUENCIES / 4)
    inside = cycles + np.linspace(-reach, reach, int(4 * reach) + 1)
    heights = power(inside, values)
    # The strongest wave is taken out, or its leakage would raise the background.
    angle = 2 * np.pi * inside[heights.argmax()] * place
    wave = np.column_stack([np.cos(angle), np.sin(angle), np.ones(len(angle)), place])
    rest = values - wave @ np.linalg.lstsq(wave, values, rcond=None)[0]
    highest = min(max(3 * cycles, 20), 0.5 / np.median(np.diff(np.unique(place))))
    around = np.unique(np.round(np.geomspace(cycles / 3, highest, MOST_FREQUENCIES)))
    around = around[np.abs(around - cycles) > reach]
    if len(around) < 4:
        return 1.0
    line = np.polyfit(np.log(around), np.log(power(around, rest) + 1e-300), 1)
    # The logarithm of an exponential variable is low by Euler's constant, on average.
    ratios = heights / np.exp(np.polyval(line, np.log(inside)) + np.euler_gamma)
    freedom = len(around) - 2
    as_line = fdtrc(2, freedom, ratios.max())
    as_band = fdtrc(max(4 * reach, 2), freedom, ratios.mean())
    # The fit could have put its peak at any frequency.
    trials = cycles ** len(peak.frequency) * np.log(len(place))
    return float(min(as_line, as_band) * trials)
