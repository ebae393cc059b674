"""Search a table for the faults that only a fitted process shows.

The best match is subtracted, and the search goes on, since a fault in one channel echoes in those
that move with it. A process learns any fault that it is shown as usual behaviour, so the whole
search is done three times, and each process learns without the suspects of the search before.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from ...common import Array
from ...tables.values.faults import DRIFT, SPIKE, STEP, stretches
from .evidence import LONG, STAY, Candidate, Evidence, has_edges
from .innovations import Tail, scales, storms
from .jumps import Jumps
from .process import Process
from .shapes import Filter
from .suspects import slow_suspects

STRICTNESS = (0.6, 0.75, 1.0)  # of each search. The first two are generous
SWEEPS = 12  # or one for each channel. In each, faults that are far apart are all taken
NEAR = 3  # steps between two edges that may be the same one
WINDOW = 6  # steps that show whether a lasting jump is shared
CONTRADICTED = 2.5  # times plainer that the other channels have to make a long fault
GREAT, PLAINLY = 0.1, 15.0  # a great fault's least share of the record, and its least merit
WORSE = 2.0  # how much worse a fault may make its channel's own fit, in twice the log likelihood
WEAK = 0.1  # a partial correlation, below which a step hardly echoes
ECHO = 0.6  # a candidate is an echo if a fault's leak is more than this share of it


class Search:
    """One search of a table [C, T] under one process.

    Args:
        process: The process.
        table: The readings, with NaN at the holes.
        judged: The channels to search.
        spreads: The spread [C] of each channel's readings.

    Attributes:
        found: The faults so far.
    """

    def __init__(self, process: Process, table: Array, judged: Array, spreads: Array) -> None:
        self.found: list[Candidate] = []
        self._completed, self._spreads = process.given(table), spreads
        self._seen, self._open = ~np.isnan(table), np.ones(table.shape, dtype=bool)
        count = table.shape[1]
        self._joint = {c: Filter(self._completed.joint[c], count) for c in judged}
        self._alone = {c: Filter(self._completed.alone[c], count) for c in judged}
        self._storms = storms(self._completed.table[:, :count])
        self._tails: dict[int, Tail] = {}

    def run(self, strictness: float) -> None:
        """Add to `found` until no candidate is left."""
        channels = list(self._joint)
        sweeps = max(SWEEPS, len(channels))
        for _ in range(sweeps if strictness == 1 else sweeps // 2):
            innovations, own = self._completed.innovations(), self._completed.own_innovations()
            brief, lasting = (Jumps(own, self._completed.alone, self._seen, n) for n in (1, WINDOW))
            offered = [
                one
                for c in channels
                for one in self._evidence(c, innovations[c]).candidates(strictness)
                if self._is_own(one, own[c], brief if one.match.kind == SPIKE else lasting)
            ]
            taken = self._best(offered, brief.links)
            if not taken:
                return
            self._subtract(taken)
            # A short fault hides nothing but what was offered beside it.
            if all(one.match.kind == SPIKE for one in taken):
                channels = sorted({one.channel for one in offered if one not in taken})

    def add_steps(self, visits: Array) -> None:
        """Add the steps across the visits, which `visits` [T] marks, to `found`."""
        spans = list(zip(*stretches(visits, 2 * NEAR), strict=True))
        # Probes are often adjusted together, so each is judged by itself.
        own = self._completed.own_innovations()
        for c, alone in self._alone.items() if spans else ():
            scale = scales(own[c], self._seen[c], 1.0)
            evidence = replace(
                self._evidence(c, own[c]),
                filter=alone,
                scale=scale,
                tail=Tail((own[c] / scale)[self._seen[c]]),
            )
            for start, end in spans:
                start, end = max(start - 1, 1), min(end + 1, len(visits) - 1)
                if self._open[c, [start - 1, end]].all() and start < end:
                    self.found += filter(None, [evidence.step_after(start, end)])

    def _best(self, offered: Sequence[Candidate], links: Array) -> list[Candidate]:
        """Return the candidates that no better one may account for, given the `Jumps.links`."""
        count, taken = self._seen.shape[1], list[Candidate]()
        for one in sorted(offered, key=lambda one: -one.merit):
            # A great fault makes the process seem to fit badly, so the others have to wait.
            waits = any(
                _is_great(other, count) and not _apart(one, other, links) for other in taken
            )
            clashes = any(_clash(one, other) and not _apart(one, other, links) for other in taken)
            echo = any(_is_echo(one, other, links) for other in self.found)
            if not (waits or clashes or echo):
                taken.append(one)
        return taken

    def _evidence(self, c: int, innovations: Array) -> Evidence:
        scale = scales(innovations, self._seen[c], self._storms[c])
        if c not in self._tails:
            self._tails[c] = Tail((innovations / scale)[self._seen[c]])
        about = self._tails[c], self._open[c], self._seen[c], self._spreads[c]
        values = self._completed.table[c, : len(scale)]
        return Evidence(c, values, self._joint[c], innovations, scale, *about)

    def _is_own(self, one: Candidate, own: Array, jumps: Jumps) -> bool:
        """Return whether a candidate suits its channel's own innovations [T], and is unshared."""
        match = one.match
        signature = one.size * self._alone[one.channel].signature(match)
        # A channel may have its own trend, so a long fault counts only if others contradict it.
        unended = match.kind == DRIFT and match.end == len(own)
        if unended or (match.kind != STEP and match.end - match.start > LONG):
            joint = one.size * self._joint[one.channel].signature(match)
            if np.linalg.norm(joint) < CONTRADICTED * np.linalg.norm(signature):
                return False
        gain = signature @ (2 * own[match.start :][: len(signature)] - signature)
        shared = any(jumps.is_shared(one.channel, step) for step in match.edges(len(own)))
        return gain > -WORSE and has_edges(signature, own, match, 1.5) and not shared

    def _subtract(self, faults: Sequence[Candidate]) -> None:
        table = self._completed.table.copy()
        for one in faults:
            match = one.match
            table[one.channel, match.span] -= one.size * match.shape
            if match.kind == STEP:
                row = table[one.channel, : len(self._seen[0])]
                row -= row[self._seen[one.channel]].mean()
            end = match.start if match.kind == STEP else match.end
            self._open[one.channel, max(match.start - 1, 0) : end + 2] = False
        self._completed = replace(self._completed, table=table).solved()
        self.found += faults


def search(
    table: Array, judged: Array, visits: Array, rng: Generator
) -> tuple[list[Candidate], Process]:
    """Return the faults in a table [C, T], and the process that was learned without them.

    Args:
        table: The readings, with NaN at the holes.
        judged: The channels to search. The others only inform them.
        visits: The steps [T] of the visits, across which a smaller step is believed.
        rng: The source of the learning's draws.
    """
    slow = slow_suspects(table)
    shown = np.where(slow, np.nan, table)
    for strictness in STRICTNESS:
        # A channel that is nearly all suspect has to be learned from what it has.
        bare = 4 * np.sum(~np.isnan(shown), axis=1) < np.sum(~np.isnan(table), axis=1)
        shown[bare] = table[bare]
        process = Process.of(shown, rng)
        spreads = np.ptp(np.nanquantile(shown, [0.16, 0.84], axis=1), axis=0) / 2
        own = Search(process, table, judged, spreads.clip(1e-6))
        own.run(strictness)
        shown = np.where(_borne_out(slow, own.found), np.nan, without(table, own.found))
    own.add_steps(visits)
    return own.found, process


def without(table: Array, faults: Sequence[Candidate]) -> Array:
    """Return a table [C, T] with its steps taken out, and with holes for its other faults."""
    table = table.copy()
    for one in faults:
        if one.match.kind == STEP:
            table[one.channel, one.match.span] -= one.size
        else:
            table[one.channel, one.match.span] = np.nan
    return table


def _borne_out(slow: Array, faults: Sequence[Candidate]) -> Array:
    """Return those runs of the slow suspects [C, T] that a drift overlaps, as it may be longer."""
    found = np.zeros(slow.shape, dtype=bool)
    for one in faults:
        start, end = one.match.start, one.match.end
        if one.match.kind == DRIFT:
            for first, last in zip(*stretches(slow[one.channel]), strict=True):
                found[one.channel, first:last] |= first < end and last > start
    return found


def _is_great(one: Candidate, count: int) -> bool:
    return one.match.end - one.match.start > GREAT * count and one.merit > PLAINLY


def _apart(one: Candidate, other: Candidate, links: Array) -> bool:
    """Return whether two candidates are like steps at other times, of channels with a weak link.

    A wide table may have many, which can then all be taken in one sweep.
    """
    steps = one.match.kind == other.match.kind == STEP
    alike = one.merit > max(other.merit / 2, PLAINLY)
    weak = links[one.channel, other.channel] < WEAK
    return bool(steps and alike and weak and abs(one.match.start - other.match.start) > STAY)


def _clash(one: Candidate, other: Candidate) -> bool:
    """Return whether two candidates may be two accounts of the same thing."""
    a, b = one.match, other.match
    shared = min(a.end, b.end) - max(a.start, b.start)
    if shared < -NEAR:
        return False
    if one.channel == other.channel and STEP not in (a.kind, b.kind):
        return True
    nearest = min(abs(own - theirs) for own in (a.start, a.end) for theirs in (b.start, b.end))
    return nearest <= NEAR or shared > 0.1 * (max(a.end, b.end) - min(a.start, b.start))


def _is_echo(one: Candidate, fault: Candidate, links: Array) -> bool:
    """Return whether a candidate may be what is left of a fault in another channel."""
    if one.channel == fault.channel:
        return False
    return fault.merit * links[fault.channel, one.channel] > ECHO * one.merit and _clash(one, fault)
