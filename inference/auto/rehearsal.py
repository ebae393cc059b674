"""Hide observed values in the pattern of the real holes.

A hole's depth is its distance to the nearest observation of its channel, and a gap is the largest
empty ball that holds it. Each gap is copied to a place where the channel was observed. Other
channels lose what they lack at the real gap, so a row that is missing whole is hidden whole.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ...common import Array, channel_of

SAMPLE = 1000  # holes of a channel, from which its gaps are measured
FEWEST = 6  # observations; a channel with fewer is not tested
ROUND_SHARE = 0.125  # of a channel, hidden at one time unless one gap needs more
FOLD_SHARE = 0.5  # of a channel, hidden from one fit
ENOUGH_VALUES, ENOUGH_GAPS, MOST_GAPS = 8000, 24, 600  # over all channels


@dataclass(frozen=True)
class Round:
    """One prediction: of the `scored` rows, from all but the `hidden`."""

    hidden: Array  # [N] booleans
    scored: Array  # row numbers
    gap: Array  # for each scored row, the number of the row at the centre of its gap


@dataclass(frozen=True)
class Fold:
    """Rounds that share a fit, which sees nothing that any of them scores."""

    rounds: list[Round]

    @property
    def seen(self) -> Array:
        """[N] booleans"""
        seen = np.ones(len(self.rounds[0].hidden), dtype=bool)
        seen[np.concatenate([each.scored for each in self.rounds])] = False
        return seen


def plan(x: Array, holes: Array | None, rng: np.random.Generator) -> list[Fold]:
    """At most two folds, and none if there is too little to hide."""
    stage = _Stage(x, rng)
    gaps = {c: cycle(stage.gaps(c, holes)) for c in stage.tested(holes)}
    folds: list[Fold] = []
    while gaps and len(folds) < 2 and not stage.enough():
        room = FOLD_SHARE * stage.size
        rounds: list[Round] = []
        while not stage.enough() and (latest := stage.round(gaps, room)):
            rounds.append(latest)
            room -= np.bincount(stage.channel[latest.scored], minlength=len(room))
            # A sliver of a long gap would be too easy.
            room[room < ROUND_SHARE * stage.size / 2] = 0
        if not rounds:
            break
        folds.append(Fold(rounds))
    return folds


def _enough(values: int, gaps: int) -> bool:
    return gaps >= MOST_GAPS or (gaps >= ENOUGH_GAPS and values >= ENOUGH_VALUES)


@dataclass(frozen=True)
class _Gap:
    radius: Array  # [C] the distance from its centre to each channel's nearest observation
    near: Array | None = None  # [D] the centre, if it lies beyond the channel's range


class _Stage:
    def __init__(self, x: Array, rng: np.random.Generator) -> None:
        self.inputs, self.channel, self.rng = x[:, :-1], channel_of(x), rng
        self.size = np.bincount(self.channel)
        self.members = [np.flatnonzero(self.channel == c) for c in range(len(self.size))]
        self.trees = [KDTree(self.inputs[rows]) for rows in self.members]
        self.fresh = np.ones(len(x), dtype=bool)  # not scored yet
        self.centres = [iter(rng.permutation(rows)) for rows in self.members]
        self.count = 0

    def tested(self, holes: Array | None) -> list[int]:
        wanted = range(len(self.size)) if holes is None else np.unique(channel_of(holes))
        return [int(c) for c in wanted if self.size[c] >= FEWEST]

    def enough(self) -> bool:
        return _enough(int(np.sum(~self.fresh)), self.count)

    def gaps(self, channel: int, holes: Array | None) -> list[_Gap]:
        """A sample of the channel's gaps. With no holes to copy, short and long ones take turns."""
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
        # Gaps that overlap are one hole in the data, and share its chance.
        chance = centres[1] / holds.sum(axis=0)[centres[0]]
        drawn = self.rng.choice(centres[0], MOST_GAPS, p=chance / chance.sum())
        # The deepest goes first, so that one long gap among many short ones is not missed.
        gaps = [_Gap(depths[hole]) for hole in [depth.argmax(), *drawn]]
        deepest = points[depth.argmax()]
        if np.any((deepest < tree.mins) | (deepest > tree.maxes)):
            gaps[0] = _Gap(gaps[0].radius, deepest)
        return gaps

    def round(self, gaps: Mapping[int, Iterator[_Gap]], room: Array) -> Round | None:
        """Hide the next gaps of each channel, scoring at most `room` [C] values."""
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
        rows = self.members[channel]
        if gap.near is not None:
            # A hole past the end is rehearsed at that end.
            nearest = rows[self.trees[channel].query(gap.near)[1]]
            if self.fresh[nearest]:
                return int(nearest)
        return next((row for row in self.centres[channel] if self.fresh[row]), None)

    def _balls(self, channel: int, centre: int, radius: Array, most: int) -> list[Array]:
        """Each channel's rows in the gap, nearest first. It shrinks to score at most `most`."""

        def within(c: int, reach: float) -> tuple[Array, Array]:
            rows = self.members[c][self.trees[c].query_ball_point(self.inputs[centre], reach)]
            distance = np.linalg.norm(self.inputs[rows] - self.inputs[centre], axis=1)
            # Rounding must not decide between equal distances.
            order = np.lexsort([rows, distance.round(9)])
            return rows[order], distance[order]

        # The ball is open: its edge was observed.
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
