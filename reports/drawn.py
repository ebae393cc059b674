"""All that a figure, a page or a sheet shows of one channel."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..common import Array
from ..common.arrays import row_numbers
from ..common.kinds import Kind
from ..tables.estimates import Estimate


@dataclass(frozen=True)
class Stretch:
    """One fault of a channel.

    Attributes:
        kind: Its kind, such as "spike".
        readings: Its readings [n, D + 1], in order: the inputs, and then the value.
        reason: Why it is a fault, in a plain sentence.
        fate: What became of its readings, in a few words.
        score: How bad it is, if a full check has measured that.
    """

    kind: str
    readings: Array
    reason: str
    fate: str
    score: float = 0.0


@dataclass(frozen=True)
class Tested:
    """How a channel's estimates did on readings that were hidden from the fit.

    Attributes:
        error: Their mean absolute error.
        coverage: The share of the readings that were within their 95% intervals.
        baseline_error: That of a simple method, on the same readings.
        baseline: What that method is, in words.
        trial: What it was tested on, in words.
    """

    error: float
    coverage: float
    baseline_error: float
    baseline: str
    trial: str = "readings that were hidden as a test"


@dataclass(frozen=True)
class Drawn:
    """All that is shown of one channel.

    Attributes:
        seen: Its measurements [n, D + 1]: the inputs, and then the value.
        estimate: Its estimates.
        kind: What it holds.
        faults: The stretches that were set aside.
        tested: How good its estimates were found to be, if that was tested.
    """

    seen: Array
    estimate: Estimate
    kind: Kind = field(default_factory=Kind)
    faults: tuple[Stretch, ...] = ()
    tested: Tested | None = None

    @property
    def doubted(self) -> Array:
        """The readings of all its faults [k, D + 1]."""
        return np.vstack([self.seen[:0], *(one.readings for one in self.faults)])

    @property
    def doubted_count(self) -> int:
        """The number of those readings, of which two faults may share some."""
        return int(row_numbers(self.doubted).max(initial=-1)) + 1

    def gaps(self, x: Array) -> Array:
        """Return a label [m] that rising inputs [m] share if no measurement lies between them."""
        return np.searchsorted(np.sort(self.seen[:, 0]), x)

    def moved(self, name: str, shift: Array) -> "Drawn":
        """Return it under another name, with `shift` [D] added to all its inputs."""
        channel = replace(self.estimate.channel, name=name)
        estimate = replace(self.estimate, channel=channel, inputs=self.estimate.inputs + shift)
        shift = np.append(shift, 0)
        faults = tuple(replace(one, readings=one.readings + shift) for one in self.faults)
        return replace(self, seen=self.seen + shift, estimate=estimate, faults=faults)
