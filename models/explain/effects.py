"""What each driver does to each channel, found by running the response on changed drivers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...common import Array
from ...common.host import one_thread
from ..predictors.driven import Driven
from ..predictors.response import Response

PULSES, RUNS = 5, 2  # in each run, spread over the record; and runs, whose pulses take turns
LASTING = 0.9  # the share of a response that has passed when it is said to be over
FAINT = 0.02  # of a response's peak: less is taken for none


@dataclass(frozen=True)
class Effect:
    """One driver's effect on one channel, in the channel's units.

    Attributes:
        channel: The channel's number.
        driver: The driver's number.
        share: Its part of the channel's variance. Drivers that move together divide theirs.
        pulse: The size of a usual pulse: a standard deviation, or 1 for a driver of 0 and 1.
        step: How long the pulse lasts, which is one of the drivers' steps.
        response: The mean change [L] at each step from the pulse on.
        times: The times [T] of the record.
        part: What the driver adds at each [T], beside staying at its mean.
    """

    channel: int
    driver: int
    share: float
    pulse: float
    step: float
    response: Array
    times: Array
    part: Array

    @property
    def peak(self) -> int:
        """The step at which the response is largest."""
        return int(np.abs(self.response).argmax())

    @property
    def lasts(self) -> float:
        """The time by which most of the response has passed."""
        sizes = np.abs(self.response)
        passed = np.cumsum(np.where(sizes > FAINT * sizes.max(), sizes, 0))
        return float(np.searchsorted(passed, LASTING * passed[-1]) + 1) * self.step


@one_thread()
def effects_of(response: Response, original: Callable[[Array, Array], Array]) -> list[Effect]:
    """Return the effects, by channel and then the largest first.

    `original` maps values [M] in the response's terms, and their channels [M], to the table's.
    """
    found = []
    for part in response.parts:
        times, u = part.table(response.panel.drivers)
        first, last = part.cells(times, np.array(part.span))
        times, u = times[: last + 1], u[:, : last + 1]
        channel = np.repeat(part.channels, len(times))

        def run(
            drivers: Array, part: Driven = part, times: Array = times, channel: Array = channel
        ) -> Array:
            values = response.scaling.original(part.response(times, drivers).ravel(), channel)
            return original(values, channel).reshape(len(part.channels), -1)

        usual = run(u)
        parts = np.array(
            [usual - run(u * (np.arange(len(u)) != d)[:, None]) for d in range(len(u))]
        )
        variances = parts[:, :, first:].var(axis=2)
        # Together they get no more than the response explains out of sample.
        traces = ((c, response.panel.traces[c].values) for c in part.channels)
        whole = [original(values, np.full(len(values), c)).var() for c, values in traces]
        together = np.minimum(parts.sum(axis=0)[:, first:].var(axis=1) / whole, 1 - part.errors[1])
        shares = variances / (variances.sum(axis=0) + 1e-300) * together.clip(0)
        for d, number in enumerate(part.drivers):
            pulse, responses = _pulsed(run, u, d, first, usual)
            for k, c in enumerate(part.channels):
                facts = float(shares[d, k]), float(pulse * part.unit[d]), part.step, responses[k]
                found.append(Effect(c, number, *facts, times[first:], parts[d, k, first:]))
    return sorted(found, key=lambda one: (one.channel, -one.share))


def _pulsed(
    run: Callable[[Array], Array], u: Array, d: int, first: int, usual: Array
) -> tuple[float, Array]:
    """Return the size of a pulse in the driver d, and each channel's mean response [c, L] to it."""
    low, high = u[d].min(), u[d].max()
    switch = np.mean((u[d] == low) | (u[d] == high)) > 0.99
    length = max(int((u.shape[1] - first) / (PULSES + 1)), 1)
    responses = []
    for number in range(RUNS):
        starts = first + (length * (np.arange(PULSES) + number / RUNS)).astype(int)
        raised, lowered = u.copy(), u.copy()
        raised[d, starts] = high if switch else u[d, starts] + 1
        lowered[d, starts] = low
        change = run(raised) - (run(lowered) if switch else usual)
        responses += [change[:, start : start + length] for start in starts]
    whole = [one for one in responses if one.shape[1] == length]
    return float(high - low) if switch else 1.0, np.mean(whole, axis=0)
