"""Find the periods at which a model's channels repeat.

A kernel's own frequencies are not reliable: one broad component may cover a sharp cycle without
being centred on it, and a narrow one may sit on a chance bump. So there are two kinds of finding. A
wave is a steady sine wave, measured in the data itself. A swing is an oscillating component of the
kernel, which counts only if the data's power at its frequency stands out.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...common import Array
from ...inference.structural.periodogram import FEWEST_CYCLES, Detrended
from ...inference.structural.periods import CALENDAR
from .spectral import Spectral

LEVEL = 0.01
LEAST_SHARE = 0.002  # of a channel's variance, for a wave; a swing needs ten times as much
LEAST_SHARPNESS = 2.5  # a component's frequency over its bandwidth: a blunter one does not repeat
NEAR = 1.5  # cycles in the record: a cycle whose size changes with the year peaks one cycle off
MOST_WAVES = 5  # per channel
FEWEST_VALUES = 12


@dataclass(frozen=True)
class Cycle:
    """A periodic pattern in one or more channels.

    Attributes:
        frequency: Its frequency [D], in cycles per unit of each input.
        shares: The share of a channel's variance that it explains, by the number of each channel
            that has it.
        steady: Whether it is a sine wave. If not, it is a swing whose length and size vary.
    """

    frequency: Array
    shares: dict[int, float]
    steady: bool


@dataclass(frozen=True)
class _Peak:
    """A wave or a swing in one channel, with its p-value as `chance`."""

    channel: int
    frequency: Array  # [D]
    width: float  # as a share of the frequency
    share: float
    chance: float
    steady: bool


def find_cycles(
    kernel: Spectral | None, noise: Array, data: list[Array], along: int | None, dated: bool = False
) -> list[Cycle]:
    """Return the cycles that the data bears out, in falling order of their largest share.

    Waves and swings of nearly the same frequency are merged into one cycle, across all channels.
    A cycle is kept if its p-value in some channel is below `LEVEL` / C.

    Args:
        kernel: The fitted kernel. With None, no swings are sought.
        noise: Each channel's noise variance [C].
        data: An array [n, D + 1] for each channel: the inputs, with the values as the last column.
        along: The number of the input along which to seek waves, or None to seek none.
        dated: Whether that input is in seconds. The day, the week and the year are then expected.
    """
    span, peaks = np.ptp(np.vstack(data)[:, :-1], axis=0), list[_Peak]()
    for channel, own in enumerate(data):
        if not np.ptp(own[:, -1]):  # as the rise of a steady total is
            continue
        if along is not None:
            peaks += _waves(channel, own, along, CALENDAR if dated else ())
        if kernel is not None:
            peaks += _swings(channel, own, kernel, noise[channel])
    groups: list[list[_Peak]] = []
    for peak in sorted(peaks, key=lambda peak: (not peak.steady, -peak.share)):
        group = next((one for one in groups if _alike(one[0], peak, span)), None)
        if group is None:
            groups.append([peak])
        elif all(other.channel != peak.channel for other in group):
            group.append(peak)
    # Each channel is another chance of a false positive, so the level is divided among them.
    cycles = [_cycle(g) for g in groups if min(peak.chance for peak in g) < LEVEL / len(data)]
    return sorted(cycles, key=lambda cycle: -max(cycle.shares.values()))


def _waves(channel: int, data: Array, along: int, expected: Sequence[float]) -> Iterator[_Peak]:
    """Yield significant sine waves along one input, subtracting each before seeking the next.

    A wave that is near an `expected` period needs less evidence.
    """
    times, variance = data[:, along], data[:, -1].var()
    if len(np.unique(times)) < FEWEST_VALUES:
        return
    series = Detrended.of(times, data[:, -1])
    unit = np.eye(data.shape[1] - 1)[along] / np.ptp(times)
    known = np.ptp(times) / np.array(expected)
    for _ in range(MOST_WAVES):
        for cycles in map(series.refined, series.tallest()):
            rest = series.without(cycles)
            share = (series.values.var() - rest.values.var()) / variance
            if share < LEAST_SHARE:
                return
            picked = not np.any(np.abs(known - cycles) < np.minimum(NEAR, 0.05 * known))
            if cycles >= FEWEST_CYCLES and (chance := series.chance(cycles, 0, picked)) < LEVEL:
                yield _Peak(channel, cycles * unit, max(1 / cycles, 0.02), share, chance, True)
                series = rest
                break
        else:
            return


def _swings(channel: int, data: Array, kernel: Spectral, noise: float) -> Iterator[_Peak]:
    """Yield the kernel's oscillating components at which the data's power stands out."""
    for share, frequency, sharpness in kernel.components(channel, noise):
        turns = data[:, :-1] @ frequency
        cycles = np.ptp(turns)
        if share < 10 * LEAST_SHARE or sharpness < LEAST_SHARPNESS or cycles < FEWEST_CYCLES:
            continue
        series = Detrended.of(turns, data[:, -1])
        if cycles < series.highest:
            # With more inputs, the fit had more frequencies to pick from.
            chance = series.chance(cycles, cycles / sharpness) * cycles ** (len(frequency) - 1)
            if chance < LEVEL:
                width = max(2 / sharpness, 1 / cycles)
                yield _Peak(channel, frequency, width, float(share), chance, False)


def _alike(first: _Peak, second: _Peak, span: Array) -> bool:
    """Return whether two peaks are close enough in frequency to be the same cycle."""
    one, other = first.frequency * span, second.frequency * span
    distance = min(np.linalg.norm(one - other), np.linalg.norm(one + other))
    # A wave whose size changes has faint side peaks, which are not cycles of their own.
    beside = 0.1 if second.share < first.share / 8 else 0.0
    return bool(distance < max(first.width, second.width, beside) * np.linalg.norm(other))


def _cycle(group: list[_Peak]) -> Cycle:
    """Merge peaks into a cycle, at their waves' mean frequency or else the largest swing's."""
    steady = [peak for peak in group if peak.steady] or group[:1]
    # A frequency's error falls with the length of the record, which `width` reflects.
    weights = [peak.share / peak.width**2 for peak in steady]
    frequency = np.average([peak.frequency for peak in steady], axis=0, weights=weights)
    shares = {peak.channel: float(peak.share) for peak in sorted(group, key=lambda p: p.channel)}
    return Cycle(frequency, shares, group[0].steady)
