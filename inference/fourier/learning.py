"""Learn a `Bands` kernel from a table with holes, by stochastic expectation maximisation.

The table is padded with empty steps and treated as periodic, which is the periodic embedding of
Guinness and Fuentes (2017) and Guinness (2019). Each round estimates the kernel from the completed
table, and then draws the holes afresh from their posterior under that kernel.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import fft

from ...common import Array
from ...common.checks import number, whole
from ...kernels.bands import Bands
from .completion import Completion
from .first_guess import first_guess, wrapped
from .gaps import Gaps
from .spectra import estimate, find_delays, tiling_for

PADDING = 0.05  # empty steps after the record, as a share of its length
LEAST_PADDING, MOST_PADDING = 32, 2048  # the padding takes most of a solve's iterations
FEWEST_ROUNDS, MOST_ROUNDS = 4, 60
PACE = 2.0  # rounds, before they are divided by the share of pairs that a round sees
PATIENCE = 4e6  # cells × rounds: past this, a table gets at most three times the fewest rounds
TOLERANCE, ITERATIONS = 0.05, 30  # of a draw, which the next round carries on from

Progress = Callable[[float], None]  # is told the share of some work that is done


@dataclass
class BandSettings:
    """The options of `kernel=bands`.

    Attributes:
        width: How far each band reaches beyond the last, as a share of its frequency.
        rounds: The rounds of learning. With None there are more, the more of a channel is missing.
    """

    width: float = 0.6
    rounds: int | None = None

    def __post_init__(self) -> None:
        number("kernel.width", self.width, 0.05)
        if self.rounds is not None:
            whole("kernel.rounds", self.rounds, 1)

    def rounds_for(self, table: Array) -> int:
        """Return the number of rounds for a table [C, T]."""
        # A round corrects about as much of the error as the share of neighbouring pairs it sees.
        seen = 1 - np.isnan(table).mean(axis=1).max()
        most = np.clip(PATIENCE / table.size, 3 * FEWEST_ROUNDS, MOST_ROUNDS)
        return self.rounds or int(np.clip(PACE / seen**2, FEWEST_ROUNDS, most))


def period_for(steps: int) -> int:
    """Return the shortest even period of at least this many steps whose FFT is fast."""
    return 2 * fft.next_fast_len(-(-steps // 2), real=True)


def padded(steps: int) -> int:
    """Return the length of a record of this many steps with its padding."""
    return steps + int(np.clip(PADDING * steps, LEAST_PADDING, MOST_PADDING))


def holes_of(table: Array, period: int) -> Gaps:
    """Return the holes of a table [C, T], and of the padding that makes it `period` steps long."""
    padding = ((0, 0), (0, period - table.shape[1]))
    return Gaps(np.pad(np.isnan(table), padding, constant_values=True))


def learn(
    table: Array,
    settings: BandSettings,
    rng: Generator,
    linked: bool = True,
    progress: Progress = lambda done: None,
) -> tuple[Bands, Array]:
    """Return the kernel of a table, with a step of length 1, and each channel's mean [C].

    Args:
        table: The readings [C, T], with NaN at the holes. Each channel needs one, and should have a
            variance near 1.
        settings: The kernel's options.
        rng: The source of the draws.
        linked: Whether to learn how the channels are related, or only each one's own spectrum.
        progress: Is called before each round.
    """
    (C, T), rounds = table.shape, settings.rounds_for(table)
    period, linked = period_for(padded(T)), linked and C > 1
    tiling, gaps = tiling_for(period, settings.width), holes_of(table, period)
    # The last few draws are pooled, which averages their noise out of the result.
    transforms, levels = (deque[Array](maxlen=min(rounds // 2 + 1, 6)) for _ in range(2))

    def keep(full: Array) -> Array:
        shift = full.mean(axis=1, keepdims=True)
        full -= shift
        levels.append(levels[-1] + shift if levels else shift)
        transforms.append(fft.rfft(full, norm="ortho"))
        return full

    full = keep(wrapped(first_guess(table, linked, rng), period))
    delay = find_delays(transforms[0], tiling) if linked else np.zeros(C, dtype=int)
    system = None
    for done in range(rounds):
        progress(done / rounds)
        # The kernel changes less and less, so a new preconditioner is made after 1, 3, 7, … rounds.
        like = system if done & (done + 1) else None
        system = Completion(estimate([transforms[-1]], tiling, delay, linked), gaps, like)
        full = keep(system.complete(full, system.push(rng), TOLERANCE, ITERATIONS))
    bands = estimate(transforms, tiling, delay, linked, last=True)
    return bands, np.mean(levels, axis=0, dtype=float)[:, 0]
