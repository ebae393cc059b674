"""Choose among rival readings of the same cells, such as day first and month first.

Records are kept in order and at even steps, and a wrong reading scrambles both. So a reading loses
if a rival is clearly more ordered or more even. If several are left, the caller has to ask.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...common import Array

FEWEST = 5  # distinct times, below which order is too easily chance
JUDGED = 100_000  # rows from the top, which are enough to judge by


@dataclass(frozen=True)
class Rhythm:
    """How regular a record's times are.

    Attributes:
        ordered: Whether they run one way, but for one change in fifty.
        even: The share of their span that is made of usual steps, which is 0 with under two.
        step: The usual step.
        count: The number of distinct times.
    """

    ordered: bool
    even: float
    step: float
    count: int

    @classmethod
    def of(cls, times: Array) -> "Rhythm":
        """Return the rhythm of some times, in the order of their rows. NaN is passed over."""
        known = times[~np.isnan(times)][:JUDGED]
        changes, gaps = np.diff(known), np.diff(np.unique(known))
        if not len(gaps):
            return cls(False, 0.0, 0.0, min(len(known), 1))
        rises, falls = np.sum(changes > 0), np.sum(changes < 0)
        step = np.sort(gaps)[(len(gaps) - 1) // 2]
        usual = gaps[np.abs(gaps - step) <= 0.11 * step]  # months differ by that much
        even = usual.sum() / gaps.sum() if len(usual) > 1 else 0.0
        return cls(bool(50 * min(rises, falls) <= max(rises, falls)), even, step, len(gaps) + 1)

    def is_evener_than(self, other: "Rhythm") -> bool:
        """Return whether these times are mostly even, and the others less than half as much so."""
        return self.even >= 0.3 and self.even > 2 * other.even

    def beats(self, other: "Rhythm") -> bool:
        """Return whether this is clearly the better reading of the two."""
        if self.ordered and not other.ordered:
            enough = self.count >= FEWEST or self.is_evener_than(other)
            return enough and not other.is_evener_than(self)
        return self.ordered == other.ordered and self.is_evener_than(other)


def unbeaten(readings: Mapping[str, Array]) -> dict[str, Rhythm]:
    """Return the rhythm of each reading that no other beats, in their order."""
    rhythms = {name: Rhythm.of(times) for name, times in readings.items()}
    return {
        name: own
        for name, own in rhythms.items()
        if not any(other.beats(own) for other in rhythms.values())
    } or rhythms
