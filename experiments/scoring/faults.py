"""Score the finder of faults against the corrections of the Logan River's technicians."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common import Array
from ...common.kinds import Kind
from ...datasets.outside import logan
from ...models.faults import Examination, examine, gross_faults, sensors_of
from ...tables.axes import Axis
from ...tables.observations import observe
from ...tables.values.faults import DRIFT, OFFSET, STEP, stretches

APART = 4  # steps: bad readings that are no further apart make one event
WINDOW = 25  # steps, of the running median
THRESHOLDS = np.geomspace(2, 400, 60)  # of the running median, in large distances from it

Stretch = tuple[int, int, int]  # a column, a first row, and the row after the last


@dataclass(frozen=True)
class FaultScores:
    """How well some reported stretches match the bad readings.

    Attributes:
        events: The number of events.
        reported: The number of stretches.
        recall: The share of the events that a stretch touches.
        precision: The share of the stretches that come within four steps of a bad reading.
        bad: The share of the bad readings that are flagged.
        rest: The share of the other readings that are.
    """

    events: int
    reported: int
    recall: float
    precision: float
    bad: float
    rest: float

    @classmethod
    def of(cls, found: Sequence[Stretch], bad: Array, read: Array) -> "FaultScores":
        """Score some stretches, given which cells [T, C] are bad and which have a reading."""
        flagged = np.zeros_like(bad)
        for column, first, last in found:
            flagged[first:last, column] = True
        right = [bad[max(first - APART, 0) : last + APART, c].any() for c, first, last in found]
        touched = [flagged[first:last, c].any() for c, first, last in _stretches(bad)]
        recall, precision = (float(np.mean(one or 0)) for one in (touched, right))
        rest = flagged[read & ~bad].mean()
        return cls(len(touched), len(found), recall, precision, flagged[bad].mean(), rest)

    @property
    def f1(self) -> float:
        """The harmonic mean of the recall and the precision."""
        return 2 * self.recall * self.precision / (self.recall + self.precision or 1)


def examined(site: str) -> tuple[Sequence[Axis], Examination]:
    """Return a site's input, and what `mogp check` finds in its six raw columns."""
    table = observe(logan.record(site)[0])
    sensors = sensors_of(table, [Kind()] * len(table.series))
    return table.axes, examine(sensors, gross_faults(sensors))


def site_scores(site: str, found: Examination) -> dict[str, FaultScores]:
    """Return the scores of the faults that were found at a site, and of a running median.

    Offsets, drifts and steps are left out, as the technicians' slow corrections are.
    """
    raw, labels = logan.record(site)
    raw = raw.mask(raw.isin(logan.CODES))
    bad, read = labels.to_numpy(), raw.notna().to_numpy()
    ours = [
        (one.channel, one.rows[0], one.rows[-1] + 1)
        for one in found.faults
        if one.kind not in (OFFSET, DRIFT, STEP)
    ]
    return {"mogp check": FaultScores.of(ours, bad, read), "running median": _median(raw, bad)}


def _median(raw: pd.DataFrame, bad: Array) -> FaultScores:
    """Return the best scores of a filter that flags readings far from their running median.

    Its scale and its threshold are both chosen with the answers in view.
    """
    distances = (raw - raw.rolling(WINDOW, center=True, min_periods=1).median()).abs()
    changes, read = raw.diff().abs(), raw.notna().to_numpy()
    scales = distances.quantile(0.9), distances.mean(), changes[changes > 0].median()
    tried = [
        FaultScores.of(_stretches((distances > threshold * scale).to_numpy()), bad, read)
        for scale in scales
        for threshold in THRESHOLDS
    ]
    return max(tried, key=lambda one: one.f1)


def _stretches(marked: Array) -> list[Stretch]:
    return [
        (column, first, last)
        for column, own in enumerate(marked.T)
        for first, last in zip(*stretches(own, APART), strict=True)
    ]
