"""Plan a cross-validation that hides observed values in the pattern of the real missing ones.

A model that fills single values well may fill long gaps badly, so the test has to resemble the
task. A hole is a point that is to be predicted. Its depth is its distance to the nearest
observation of its channel, so a ball of that radius around it is empty. A gap is the largest such
ball that contains a hole.

Each gap is copied to a place where the channel was observed, and the values inside are hidden.
Other channels that are missing at the real gap are hidden in the copy too, so a row of a table that
is missing whole is hidden whole.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ...common import Array, channel_of

SAMPLE = 1000  # the most holes of a channel from which its gaps are measured
FEWEST = 6  # observations; a channel with fewer is not tested
ROUND_SHARE = 0.125  # a round adds no more gaps to a channel once it scores this share of it
FOLD_SHARE = 0.5  # the largest share of a channel that is withheld from one fit
ENOUGH_VALUES, ENOUGH_GAPS, MOST_GAPS = 8000, 24, 600  # over all channels


@dataclass(frozen=True)
class Round:
    """One test: predict the `scored` observations from all those that are not `hidden`.

    Attributes:
        hidden: Whether each observation is withheld [N]. This covers the scored ones, and others
            that are hidden only to complete the copy of a gap.
        scored: The row numbers of the observations to predict. No row is scored in two rounds.
        gap: For each scored row, the number of the row at the centre of its gap.
    """

    hidden: Array
    scored: Array
    gap: Array


@dataclass(frozen=True)
class Fold:
    """Tests that share one fit of the parameters, since fitting costs far more than predicting.

    Attributes:
        rounds: The tests. The fit must not see a value that any of them scores.
    """

    rounds: list[Round]

    @property
    def seen(self) -> Array:
        """Whether each observation [N] may be used in the fit, because no round here scores it."""
        seen = np.ones(len(self.rounds[0].hidden), dtype=bool)
        seen[np.concatenate([each.scored for each in self.rounds])] = False
        return seen


def plan(x: Array, holes: Array | None, rng: np.random.Generator) -> list[Fold]:
    """Choose which observations to hide, and group them into rounds and folds.

    Args:
        x: The observations' scaled inputs [N, D + 1], whose last column is the channel.
        holes: The scaled points [M, D + 1] that will be predicted. Only their channels are tested.
            With None, every channel is tested, on a mix of single values and longer gaps.
        rng: Chooses the gaps to copy, and where to put them.

    Returns:
        At most two folds, and none if there is too little to hide. A channel with fewer than
        `FEWEST` observations is never tested.
    """
    stage = _Stage(x, rng)
    gaps = {c: cycle(stage.gaps(c, holes)) for c in stage.tested(holes)}
    folds: list[Fold] = []
    while gaps and len(folds) < 2 and not stage.enough():
        room = FOLD_SHARE * stage.size
        rounds: list[Round] = []
        while not stage.enough() and (latest := stage.round(gaps, room)):
            rounds.append(latest)
            room -= np.bincount(stage.channel[latest.scored], minlength=len(room))
            # With little room left, a long gap would be cut short and be too easy to fill.
            room[room < ROUND_SHARE * stage.size / 2] = 0
        if not rounds:
            break
        folds.append(Fold(rounds))
    return folds


def _enough(values: int, gaps: int) -> bool:
    """Return whether this many scored values and gaps are enough to judge the candidates by."""
    return gaps >= MOST_GAPS or (gaps >= ENOUGH_GAPS and values >= ENOUGH_VALUES)


@dataclass(frozen=True)
class _Gap:
    """The size of a gap to copy, and its place if that matters."""

    radius: Array  # [C] the distance from its centre to each channel's nearest observation
    near: Array | None = None  # [D] the centre, if it lies beyond the channel's range


class _Stage:
    """The state of a plan in progress: which observations are scored, and in how many gaps."""

    def __init__(self, x: Array, rng: np.random.Generator) -> None:
        self.inputs, self.channel, self.rng = x[:, :-1], channel_of(x), rng
        self.size = np.bincount(self.channel)
        self.members = [np.flatnonzero(self.channel == c) for c in range(len(self.size))]
        self.trees = [KDTree(self.inputs[rows]) for rows in self.members]
        self.fresh = np.ones(len(x), dtype=bool)  # not scored yet
        self.centres = [iter(rng.permutation(rows)) for rows in self.members]
        self.count = 0

    def tested(self, holes: Array | None) -> list[int]:
        """Return the channels with enough values to test and, if holes are given, with a hole."""
        wanted = range(len(self.size)) if holes is None else np.unique(channel_of(holes))
        return [int(c) for c in wanted if self.size[c] >= FEWEST]

    def enough(self) -> bool:
        return _enough(int(np.sum(~self.fresh)), self.count)

    def gaps(self, channel: int, holes: Array | None) -> list[_Gap]:
        """Return a sample of the channel's gaps or, with no holes, a fixed mix of sizes."""
        tree = self.trees[channel]
        if holes is None:
            own = np.arange(len(self.size)) == channel
            return [_Gap(own * radius) for radius in [1e-9] * 10 + [0.03, 0.1]]
        points = holes[channel_of(holes) == channel, :-1]
        points = points[self.rng.permutation(len(points))[:SAMPLE]]
        depths = np.column_stack([each.query(points)[0] for each in self.trees])
        depth = depths[:, channel]
        holds = cdist(points, points) <= depth * (1 - 1e-6)
        np.fill_diagonal(holds, True)
        centres = np.unique(np.argmax(holds * (depth + 1), axis=1), return_counts=True)
        # Overlapping gaps cover one stretch of missing data, so they share one chance of a draw.
        chance = centres[1] / holds.sum(axis=0)[centres[0]]
        drawn = self.rng.choice(centres[0], MOST_GAPS, p=chance / chance.sum())
        # The deepest goes first, so that one long gap among many short ones is not missed.
        gaps = [_Gap(depths[hole]) for hole in [depth.argmax(), *drawn]]
        deepest = points[depth.argmax()]
        if np.any((deepest < tree.mins) | (deepest > tree.maxes)):
            gaps[0] = _Gap(gaps[0].radius, deepest)
        return gaps

    def round(self, gaps: Mapping[int, Iterator[_Gap]], room: Array) -> Round | None:
        """Return a round of the next gaps that scores at most `room` [C] values, or else None."""
        hidden = np.zeros(len(self.fresh), dtype=bool)
        label = np.full(len(self.fresh), -1)
        spare = self.size - np.minimum(self.size, np.maximum(self.size // 4, 2))
        for channel, source in gaps.items():
            most, taken, placed = int(room[channel]), 0, 0
            while taken < min(most, ROUND_SHARE * self.size[channel]):
                if _enough(taken * len(gaps), placed * len(gaps)):
                    break
                gap = next(source)
                centre = self._centre(channel, gap, hidden)
                if centre is None:
                    break
                balls = self._balls(channel, centre, gap.radius, most - taken)
                # Every channel keeps some values.
                balls = [rows[~hidden[rows]][: spare[c]] for c, rows in enumerate(balls)]
                spare -= [len(rows) for rows in balls]
                hidden[np.concatenate(balls)] = True
                scored = balls[channel][self.fresh[balls[channel]]]
                label[scored], self.fresh[scored] = centre, False
                taken, placed = taken + len(scored), placed + 1
                self.count += bool(len(scored))
        scored = np.flatnonzero(label >= 0)
        return Round(hidden, scored, label[scored]) if len(scored) else None

    def _centre(self, channel: int, gap: _Gap, hidden: Array) -> int | None:
        """Return a row that is not yet scored to centre the gap on, or None if none is left."""
        rows = self.members[channel]
        if gap.near is not None:
            # A hole past the end is rehearsed at that end.
            nearest = rows[self.trees[channel].query(gap.near)[1]]
            if self.fresh[nearest]:
                return int(nearest)
        return next((row for row in self.centres[channel] if self.fresh[row]), None)

    def _balls(self, channel: int, centre: int, radius: Array, most: int) -> list[Array]:
        """Return each channel's rows in the gap, nearest first, shrunk to score at most `most`."""

        def within(c: int, reach: float) -> tuple[Array, Array]:
            rows = self.members[c][self.trees[c].query_ball_point(self.inputs[centre], reach)]
            distance = np.linalg.norm(self.inputs[rows] - self.inputs[centre], axis=1)
            # Rounding must not decide between equal distances.
            order = np.lexsort([rows, distance.round(9)])
            return rows[order], distance[order]

        # The real gap has an observation on its edge, so the copy leaves its edge out.
        radius = radius * (1 - 1e-6)
        own, distance = within(channel, radius[channel] + 1e-12)
        keep = np.cumsum(self.fresh[own]) <= most
        reach = distance[keep].max(initial=0.0) + 1e-12 if not keep.all() else radius[channel]
        balls = [
            within(c, min(each, reach))[0] if each > 1e-12 else own[:0]
            for c, each in enumerate(radius)
        ]
        balls[channel] = own[keep]
        return balls
