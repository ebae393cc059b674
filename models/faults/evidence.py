"""Weigh the shapes that match one channel, and keep those that are faults beyond chance."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...common import Array
from ...tables.values.faults import DRIFT, OFFSET, SPIKE, STEP
from .innovations import Tail
from .sensor import quantiles
from .shapes import Filter, Match, Matcher

# The least scores. They are higher for shapes that chance has more ways to match.
NEEDED = {SPIKE: 5.8, OFFSET: 5.8, DRIFT: 5.5, STEP: 6.0}
SINGLE = 4.2  # for one reading
PLAIN = 5.5  # the least score of any shape, before the tail is allowed for
RARE = 3.9  # the least score of a single reading, by the tail of all single readings' scores
SMALL = 5.0  # more score is needed, for each factor e that a fault is smaller than the spread
ROUGH = 2.5  # times larger that a fault may prove than it is at a first look
EDGE = 3  # steps that show a jump
PART = 2.5  # the least score of two of a shape's three parts: its start, its body and its end
MISFIT = 0.25  # a storm that builds up and recedes leaves more than this unexplained by a spike
LONG, BODY = 600, 8.0  # with more steps, two jumps may be unrelated, and the body needs this score
SHORTER = 0.2  # how strongly the shorter of two rival shapes is preferred
OPEN = 200  # steps, as which a shape that lasts to the end is counted for that
PLAIN_STEP = 3.5  # the least score of a step at a visit, or after which the channel plainly stays
STAY = 48  # steps that show that


@dataclass(frozen=True)
class Candidate:
    """A match that passes as a fault, if no better one explains it.

    Attributes:
        channel: The row of the table.
        match: Its shape.
        size: Its b, on the table's scale.
        merit: Its score with no allowance for tails, by which rivals can be compared.
    """

    channel: int
    match: Match
    size: float
    merit: float


@dataclass(frozen=True)
class Evidence:
    """What the process says of one channel's T steps.

    Attributes:
        channel: The row of the table.
        values: Its values [T], with the holes filled.
        filter: The channel's L, given the other channels.
        innovations: Its innovations [T] under that.
        scale: Their standard deviation [T].
        tail: Their distribution, once they are divided by that.
        open: The steps [T] that are not part of a fault already.
        seen: The steps [T] that have a reading.
        spread: The spread of the readings.
    """

    channel: int
    values: Array
    filter: Filter
    innovations: Array
    scale: Array
    tail: Tail
    open: Array
    seen: Array
    spread: float

    def candidates(self, strictness: float) -> list[Candidate]:
        """Return the matches that pass, when each least score is multiplied by `strictness`."""
        scaled = np.where(self.open, self.innovations / self.scale, 0)
        normal = self.tail.normal(scaled)
        robust, plain = Matcher(self.filter, normal), Matcher(self.filter, scaled)
        raw = Matcher(self.filter, np.where(self.open, self.innovations, 0))
        matches = self._matches(robust, plain, raw, strictness)
        singles = Tail(plain.pull[self.seen]) if matches else self.tail
        found = []
        for match in matches:
            single = match.end - match.start == 1
            if single and abs(singles.normal(plain.pull[match.start])) < strictness * RARE:
                continue
            if size := self._size(match, scaled, normal, strictness):
                found.append(Candidate(self.channel, match, size, self._merit(match, raw)))
        return found

    def step_after(self, start: int, end: int) -> Candidate | None:
        """Return the step across the steps from `start` to before `end`, if there is one.

        Whatever the channel does within them is allowed for.
        """
        count, length = len(self.seen), end - start
        if not (self.seen[:start][-EDGE:].any() and self.seen[end:][:EDGE].any()):
            return None
        reach = slice(start, min(end + 8 * EDGE, count))
        impulse = self.filter.impulse[: reach.stop - start]
        shifted = [np.append(np.zeros(k), impulse[: len(impulse) - k]) for k in range(length + 1)]
        within, step = np.column_stack(shifted[:-1]), np.cumsum(shifted[-1])
        step -= within @ np.linalg.lstsq(within, step, rcond=None)[0]
        norm = np.linalg.norm(step)
        size = step @ self.innovations[reach] / norm**2
        score = abs(size) * norm / np.median(self.scale[reach])
        if abs(self.tail.normal(score)) < PLAIN_STEP or score < PLAIN:
            return None
        return Candidate(self.channel, Match(STEP, end, count, score), float(size), score)

    def _matches(
        self, robust: Matcher, plain: Matcher, raw: Matcher, strictness: float
    ) -> list[Match]:
        """Return the shapes worth weighing, by the normal, the scaled and the raw innovations."""
        count = len(self.seen)

        def hopeful(match: Match) -> bool:
            least = SINGLE if match.kind == SPIKE else PLAIN_STEP
            small = self._small(ROUGH * raw.size(match) + 1e-12)
            return match.score >= strictness * (least + small)

        matches = robust.matches(8 + count // 500, hopeful)
        # Taming the tails finds a fault, but blunts its ends.
        for match in [one for one in matches if one.kind != SPIKE and one.end < count]:
            sharp = plain.refined(match)
            sure = sharp.kind == DRIFT and sharp.end == match.end and match.score > BODY
            if sharp.end < count:
                matches.append(replace(sharp, score=match.score if sure else robust.score(sharp)))
        return list(dict.fromkeys(matches))

    def _merit(self, match: Match, raw: Matcher) -> float:
        signature, length = self.filter.signature(match), match.end - match.start
        merit = abs(signature @ self.innovations[match.start :][: len(signature)])
        merit /= np.linalg.norm(signature)
        if match.kind == STEP:  # its signature has only the side after it
            merit = max(merit, raw.steps[match.start])
        if match.end == len(self.seen):
            length = min(length, OPEN)
        return float(merit / (1 + SHORTER * math.log1p(length / 100)))

    def _size(self, match: Match, scaled: Array, normal: Array, strictness: float) -> float | None:
        """Return a match's b, or None if it fails any of the tests."""
        least = self._least(match)
        if match.score < strictness * least or not self.seen[match.span].any():
            return None
        if match.kind != STEP and not self.open[match.span].all():
            return None
        signature = self.filter.signature(match)
        reach = slice(match.start, match.start + len(signature))
        weighted = signature / self.scale[reach]
        size = float(weighted @ scaled[reach] / (weighted @ weighted))
        if abs(size) * np.linalg.norm(weighted) < strictness * PLAIN:
            return None
        if match.score < strictness * (least + self._small(abs(size))):
            return None
        if match.kind == STEP and self._rise(match.start)[0] / size < 0.5 and match.score < BODY:
            return None
        if not has_edges(size * weighted, scaled, match, 1):
            return None
        if match.kind == SPIKE and match.start and self._stays(match.start, abs(size)):
            return None
        if match.kind == SPIKE and _misfit(size * weighted, scaled, match) > MISFIT:
            return None
        if not _is_whole(match, signature, np.sign(size) * normal[reach], strictness):
            return None
        return size

    def _least(self, match: Match) -> float:
        """Return the score that a match needs, if it is not small."""
        length = match.end - match.start
        if match.kind == STEP:
            return PLAIN_STEP if self._stays(match.start) else NEEDED[STEP]
        least = SINGLE if length == 1 else NEEDED[match.kind]
        if match.kind == OFFSET:  # the longer it may be, the more pairs of jumps there are
            least += np.log1p(length / 100)
        # A record shows little of what is usual over a good part of its own length, and least
        # of all at its end.
        share = length / len(self.seen)
        return least * (1 + (5 if match.end == len(self.seen) else 2) * share)

    def _small(self, size: float) -> float:
        """Return how much more score a fault of some size needs."""
        return SMALL * max(math.log(self.spread / size), 0)

    def _stays(self, step: int, least: float = 0.0) -> bool:
        """Return whether the level plainly changes at a step, and by at least so much."""
        rise, wander = self._rise(step)
        return abs(rise) > max(3 * wander, least)

    def _rise(self, step: int) -> tuple[float, float]:
        """Return how far the level rises at a step, and how far it wanders on either side."""
        sides = self.values[:step][-STAY:], self.values[step:][:STAY]
        before, after = (quantiles(side, 0.1, 0.5, 0.9) for side in sides)
        return float(after[1] - before[1]), float(max(after[2] - after[0], before[2] - before[0]))


def has_edges(signature: Array, scaled: Array, match: Match, slack: float) -> bool:
    """Return whether each jump of a shape is mostly there, to within `slack` standard errors."""
    for step in match.edges(len(scaled)):
        own = signature[step - match.start :][:EDGE]
        energy = own @ own
        if own @ scaled[step:][: len(own)] < 0.6 * energy - slack * np.sqrt(energy):
            return False
    return True


def _misfit(signature: Array, scaled: Array, match: Match) -> float:
    """Return what a spike leaves unexplained around it, beyond noise, as a share of its energy."""
    own = signature[: match.end - match.start + EDGE]
    before = scaled[: match.start][-EDGE:]
    left = np.append(before, scaled[match.start :][: len(own)] - own)
    return float((left @ left - 2 * len(left)) / (own @ own))


def _is_whole(match: Match, signature: Array, normal: Array, strictness: float) -> bool:
    """Return whether more than one part of a shape is seen. One jump alone matches any of them."""
    length = match.end - match.start
    if match.kind == STEP:
        return True
    part = np.ones(len(signature), dtype=int)
    part[: 0 if match.kind == DRIFT else EDGE] = 0
    part[length:] = 2
    sums, energies = (np.bincount(part, signature * one, 3) for one in (normal, signature))
    scores = sums / np.sqrt(energies + 1e-12)
    if length == 1:  # where the channel is smooth, it has to come back
        return bool(energies[2] < energies[0] / 3 or scores[2] > strictness * PART / 2)
    if length == len(signature):  # it lasts to the record's end, and has only a body
        return bool(scores[1] > strictness * BODY)
    return bool(np.median(scores) > strictness * PART and (length < LONG or scores[1] > BODY))
