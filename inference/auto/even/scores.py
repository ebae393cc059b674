"""Score the rehearsals in the user's units, beside least squares, for the report of `auto`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....common import Array
from ...data import Scaling
from ...fourier.first_guess import interpolated, regression, sample
from ...prediction import Prediction
from ..report import Scorecard
from .ballot import CANDIDATES, Ballot
from .weighing import Weighing

MOST_CHANNELS = 12  # that the report scores: those with the most holes
FEWEST_COPIED = 20
ROWS = 10_000  # the most steps that the baseline is fitted to
UNTESTED = "There are too few values to hide any, so the intervals are unchecked."


@dataclass(frozen=True)
class Rehearsal:
    """The outcome of one or more fits, from which M readings were hidden in all.

    Attributes:
        hidden: For each fit, which cells [C, T] they were.
        copied: Whether each [M] is in a copy of a real gap, and not in the added mix.
        ballot: The candidates' values for them.
        truth: The readings [M], in the ballot's units.
        mean: Each one's channel's mean [M], which was subtracted from both.
    """

    hidden: list[Array]
    copied: Array
    ballot: Ballot
    truth: Array
    mean: Array

    @classmethod
    def joined(cls, parts: list["Rehearsal"]) -> "Rehearsal":
        """Return the outcome of all these rehearsals together."""
        return cls(
            [mask for part in parts for mask in part.hidden],
            np.hstack([part.copied for part in parts]),
            Ballot.joined([part.ballot for part in parts]),
            np.hstack([part.truth for part in parts]),
            np.hstack([part.mean for part in parts]),
        )


def report(
    rehearsal: Rehearsal,
    weighing: Weighing,
    table: Array,
    wanted: Array,
    scaling: Scaling,
    names: Sequence[str],
) -> list[str]:
    """Return the lines that say how the candidates and their average did on the hidden readings.

    Args:
        rehearsal: The fits that had readings hidden.
        weighing: The rules that were learned from them.
        table: All the scaled readings [C, T].
        wanted: The cells [C, T] that are to be predicted.
        scaling: The map from the user's units.
        names: The channels' names.
    """
    ballot, copied, holes = rehearsal.ballot, rehearsal.copied, wanted.sum(axis=1)
    # The mix has many single values, which would make long gaps look easier than they are.
    scored = copied if copied.sum() >= FEWEST_COPIED else np.ones_like(copied)
    tested = np.unique(ballot.channel[scored])
    if not len(tested):
        return [UNTESTED]
    shown = np.sort(tested[np.argsort(-holes[tested], kind="stable")[:MOST_CHANNELS]])
    among = np.isin(ballot.channel, shown)
    rows = among & scored
    mean, truth, ballot = rehearsal.mean[rows], rehearsal.truth[rows], ballot[rows]
    channel, (value, widening) = ballot.channel, weighing.average(ballot)

    def predicted(values: Array) -> Prediction:
        return scaling.prediction(channel, mean + values, ballot.deviation**2)

    def by_channel(values: Array) -> Array:
        sums, counts = (np.bincount(channel, one, len(table)) for one in (values, None))
        return sums / np.maximum(counts, 1)

    baseline = _baseline(table, rehearsal.hidden, shown, scaling)[scored[among]]
    truth = scaling.original(mean + truth, channel)
    card = Scorecard(names, truth, channel, ballot.gap, predicted(value), baseline)
    tried = {name: predicted(own) for name, own in zip(CANDIDATES, ballot.values, strict=False)}
    weights = np.column_stack([by_channel(row) for row in weighing.weights(ballot)])
    lines = card.lines(tried, weights, np.exp(by_channel(np.log(widening))))
    if rest := len(tested) - len(shown):
        lines.append(f"These are the channels with the most holes. {rest} more were tested alike.")
    return lines


def _baseline(table: Array, masks: list[Array], channels: Array, scaling: Scaling) -> Prediction:
    """Return least squares on the other channels, which are interpolated, with no transforms."""
    plain, units = np.empty_like(table), []
    for c, row in enumerate(table):
        values = scaling.original(row, np.full(len(row), c))
        units.append((np.nanmean(values), np.nanstd(values) or 1.0))
        plain[c] = (values - units[c][0]) / units[c][1]
    found = []
    for hidden in masks:
        full = interpolated(np.where(hidden, np.float32(np.nan), plain))
        full = np.vstack([full, np.ones_like(full[0])])
        for c in channels:
            rows = sample(np.flatnonzero(~hidden[c] & ~np.isnan(table[c])), ROWS)
            fit = regression(full, c, rows, np.zeros(len(table)))[hidden[c]]
            found.append(units[c][0] + units[c][1] * fit.astype(float))
    value = np.hstack(found)
    return Prediction(value, np.ones(len(value)), np.zeros(len(value), dtype=bool))
