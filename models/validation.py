"""Cross-validation: hide readings, fit without them, and predict them.

Readings are hidden from the table as the user has it, before any recoding. So the cosine and the
sine of an angle are hidden together, and an error can be given in the column's own terms.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..common import Array
from ..tables.limits import WIDE
from ..tables.panel import IMAGES, NETWORK, Panel
from .holes import Holes, Ruler
from .predictor import Request
from .simple_rules import periods_of
from .splits import Split, end_splits, gap_splits
from .splits_across import cloud_splits, place_splits
from .transforms import Chain

MOST_WORTH = 8.0  # the most readings that one gap counts as
FORECAST_WORTH = 0.5  # and the part of one forecast within a factor of three in distance
MOST_SCORED = 40  # channels whose errors are measured, unless all are wanted: more take time
KEPT = 0.7  # the share of each channel that a fold has to keep, for its fit to serve the whole
SPLITTERS = {"": gap_splits, NETWORK: place_splits, IMAGES: cloud_splits}


@dataclass(frozen=True, eq=False)
class Fold:
    """One split of a table, in the table's terms and in the fit's.

    Attributes:
        forecast: Whether the scored readings lie after the end of all the others.
        seen: The table's readings that are not hidden.
        scored: Those that are to be predicted.
        treatment: The recoding that knows only of the readings that are seen.
        training: The readings that are seen, as the fit takes them.
        test: Those that are scored, likewise.
        refit: Whether it gets a fit of its own, and not that of the fold before it.
    """

    forecast: bool
    seen: Panel
    scored: Panel
    treatment: Chain
    training: Panel
    test: Panel
    refit: bool = True

    @classmethod
    def of(cls, source: Panel, split: Split, treatment: Chain) -> "Fold":
        """Split a table's readings, which `treatment` recodes."""
        seen = source[~split.hidden]
        scored = source[split.scored]
        own = treatment.given(seen)
        coded = own.forward(seen), own.forward(scored)
        return cls(split.forecast, seen, scored, own, *coded, split.refit)

    @cached_property
    def gaps(self) -> Array:
        """A number [M] that the readings of `test` share if they lie in the same gap."""
        return self.training.gaps(self.test.x)

    def worth(self, holes: Holes) -> Array:
        """Return how much each reading of `test` counts as evidence [M], given where it lies.

        The readings of one gap err together, so a gap of n counts as √n, up to a limit. The copies
        of a long gap overlap, and count for less.
        """
        gap = holes.peers if self.forecast else self.gaps
        most = FORECAST_WORTH if self.forecast else MOST_WORTH
        sizes = np.bincount(gap)[gap]
        worth = np.minimum(np.sqrt(sizes), most) / sizes
        return worth if self.forecast else worth / (1 + holes.long)


@dataclass(frozen=True, eq=False)
class Validation:
    """The tests of one fit.

    Attributes:
        source: The table's readings.
        ruler: The lengths by which its holes are measured.
        holes: The real holes, which the tests resemble.
        folds: The tests. There are none if there is too little to hide.
        forecasts: Whether times outside the record may be asked.
        period: The length of the season that the simple rule repeats, if there is one.
        most_scored: The most channels whose errors are measured: those with the most holes.
    """

    source: Panel
    ruler: Ruler
    holes: Holes
    folds: list[Fold]
    forecasts: bool = False
    period: float | None = None
    most_scored: int = MOST_SCORED

    @classmethod
    def of(cls, panel: Panel, request: Request) -> "Validation":
        """Plan the tests of gaps, and of forecasts if times outside the record may be asked."""
        source, points = request.source or (panel, request.holes)
        anywhere = request.forecasts or points is None
        points = source.x[:0] if points is None else points
        ruler = Ruler.of(source)
        holes = ruler.holes(source, points)
        splitter = SPLITTERS[source.layout]
        splits = splitter(source, points[~holes.outside], request.rng) if request.fills else []
        forecasts = source.along is not None and bool(anywhere or holes.outside.any())
        forecasts &= request.tested
        periods = periods_of(source) if forecasts else []
        if forecasts:
            splits += end_splits(source, periods[0] if periods else None)
        if request.wanted is not None:
            holes = holes[np.isin(holes.channel, request.wanted)]
        folds = [Fold.of(source, split, request.treatment) for split in splits]
        usable = [one for one in folds if one.training.counts.min() > 1 and len(one.test.y)]
        most = source.channels if request.thorough else MOST_SCORED
        return cls(source, ruler, holes, usable, forecasts, periods[-1] if periods else None, most)

    @property
    def fitted_once(self) -> bool:
        """Whether the one fold's main process is to serve the whole table too.

        With very many channels a fit is slow, and a second one to a few more readings gains little.
        """
        if self.source.channels < WIDE or self.source.layout or len(self.folds) != 1:
            return False
        return bool(np.all(self.folds[0].seen.counts >= KEPT * self.source.counts))

    def shortened(self, most: int | None) -> "Validation":
        """Return it with at most so many folds of gaps."""
        gaps = [one for one in self.folds if not one.forecast][:most]
        return replace(self, folds=gaps + [one for one in self.folds if one.forecast])

    def runs(self, forecast: bool) -> list[list[Fold]]:
        """Return the folds of forecasts or of gaps, in runs that each share their first's fit."""
        found: list[list[Fold]] = []
        for fold in self.folds:
            if fold.forecast == forecast:
                if fold.refit or not found:
                    found.append([])
                found[-1].append(fold)
        return found

    def halves(self, x: Array, forecast: bool) -> Array:
        """Return which of two halves [M] of the tests the points belong to, by where they lie.

        What is learned on one half is scored on the other. A reading is in the same half in every
        fold, and neighbours mostly are, so that nothing is scored on what it was learned from.
        """
        along = 1 if self.source.layout else self.source.along or 0
        tested = [one.scored.x[:, along] for one in self.folds if one.forecast == forecast]
        edges = np.quantile(np.concatenate(tested), [0.25, 0.5, 0.75])
        return np.searchsorted(edges, x[:, along]) % 2
