"""Find all the faults in a table, and what each channel was expected to read instead."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...common import Array
from ...common.host import one_thread
from ...common.kinds import ANGLE, TURN, nearest_turn
from ...tables.panel import Trace
from ...tables.values.faults import DRIFT, ERRATIC, OFFSET, SPIKE, STEP, STUCK, Fault
from .erratic import swinging_faults
from .evidence import Candidate
from .grid import Grid
from .gross import joined
from .process import Layout
from .search import search, without
from .sensor import Sensor
from .visits import visit_faults

FEWEST = 48  # readings in a channel, for a process to be learned from it
FAINT = 1 / 6  # of a drift: its first readings are hardly off, and its start is uncertain
STEP_WORTH = 100  # readings: a step counts as an offset of this length
REASONS = {
    SPIKE: "It is far from what the readings around it and the other channels lead one to expect.",
    OFFSET: "It jumps to another level and later jumps back, and no other channel does.",
    DRIFT: "It moves steadily away from the level that is expected of it.",
    STEP: "It jumps to another level and stays there, and no other channel does.",
}
AFTER_VISIT = "It is at another level after a visit, as when a probe is cleaned or moved."


@dataclass(frozen=True)
class Examination:
    """All that was found in a table.

    Attributes:
        sensors: Each series, with all its readings.
        faults: The faults, worst first, with their sizes and their scores.
        expected: For each series, what it was expected to read at any point.
    """

    sensors: Sequence[Sensor]
    faults: list[Fault]
    expected: list[Trace]


@one_thread()
def examine(sensors: Sequence[Sensor], gross: Sequence[Fault], seed: int = 0) -> Examination:
    """Return the faults that are known already, with those that visits and a process show.

    Args:
        sensors: Each series, with all its readings.
        gross: The faults that are known.
        seed: Fixes the random choices of the learning.
    """
    faults = list(gross)
    expected: dict[int, Trace] = {}
    read = [one for one in sensors if one.along and len(one.without(faults).values) >= FEWEST]
    if read:
        grid = Grid.of(read)
        small, visits = visit_faults(read, [one.without(faults) for one in read], grid)
        faults += small
        faults += swinging_faults([left for one in read if (left := one.without(faults)).judged])
        sound = [left for one in read if (left := one.without(faults)).judged and left.resolution]
        if sound and grid.count >= FEWEST:
            subtle, expected = _by_process(sound, grid, visits, np.random.default_rng(seed))
            faults += subtle
    brief = [one for one in faults if one.kind in (SPIKE, ERRATIC)]
    faults = [one for one in faults if one.kind not in (SPIKE, ERRATIC)]
    faults += [fault for one in sensors for fault in joined(one.without(faults), brief)]
    traces = [expected.get(one.number) or _by_neighbours(one.without(faults)) for one in sensors]
    spreads = [one.without(faults).spread for one in sensors]
    faults = [
        _measured(one, sensors[one.channel], traces[one.channel], spreads[one.channel])
        for one in faults
    ]
    return Examination(sensors, sorted(faults, key=lambda one: -one.score), traces)


def _by_process(
    sensors: Sequence[Sensor], grid: Grid, visits: Array, rng: np.random.Generator
) -> tuple[list[Fault], dict[int, Trace]]:
    """Return the faults that a process shows, and its mean without them, by each series' number."""
    layout = Layout.of(sensors, grid)
    table = layout.table(sensors)
    judged = np.flatnonzero([not one.rests for one in sensors])
    found, process = search(table, judged, visits, rng)
    mean = process.given(without(table, found)).table[:, : grid.count] + process.mean[:, None]
    for one in found:
        if one.match.kind == STEP:
            mean[one.channel, one.match.span] += one.size
    times = np.interp(np.arange(grid.count), grid.steps, grid.times)[:, None]
    expected = {
        sensor.number: Trace(times, layout.decoded(c, mean[c])) for c, sensor in enumerate(sensors)
    }
    faults = [_as_fault(one, sensors[one.channel], layout, visits) for one in found]
    return [one for one in faults if len(one.rows)], expected


def _as_fault(found: Candidate, sensor: Sensor, layout: Layout, visits: Array) -> Fault:
    """Return a shape on the steps as a fault of a sensor's readings."""
    match = found.match
    start = match.start + (int(FAINT * (match.end - match.start)) if match.kind == DRIFT else 0)
    first, last = np.searchsorted(layout.grid.cells(sensor.times), [start, match.end])
    if match.kind == STEP:
        last = min(first + 1, last)
    visited = match.kind == STEP and visits[max(match.start - 3, 0) : match.start].any()
    reason = AFTER_VISIT if visited else REASONS[match.kind]
    fault = sensor.fault(match.kind, slice(first, last), reason)
    if match.kind not in (DRIFT, STEP) or first == last:
        return fault
    values = sensor.values[max(first, last - 9) : last]
    right = layout.decoded(found.channel, layout.coded(found.channel, values) - found.size)
    return replace(fault, size=float(np.median(values - right)))


def _by_neighbours(sound: Sensor) -> Trace:
    """Return the sound readings as a trace, in which an angle does not wrap."""
    unwrap = sound.kind.form == ANGLE and sound.along
    return Trace(sound.inputs, np.unwrap(sound.values, period=TURN) if unwrap else sound.values)


def _measured(fault: Fault, sensor: Sensor, expected: Trace, spread: float) -> Fault:
    """Return a fault with its size and its score."""
    places = sensor.places(fault.rows)
    errors = np.nan_to_num(sensor.values[places] - expected.at(sensor.inputs[places]))
    if sensor.kind.form == ANGLE and fault.kind == STUCK:
        errors = nearest_turn(errors, 0.0)
    size, harm = fault.size, np.linalg.norm(errors)
    if fault.kind == STEP:
        harm = abs(size) * np.sqrt(STEP_WORTH)
    elif fault.kind in (STUCK, ERRATIC):
        size = np.sqrt(np.mean(errors**2))
    elif fault.kind == SPIKE:
        size = errors[np.abs(errors).argmax()]
    elif fault.kind != DRIFT:
        size = np.median(errors)
    return replace(fault, size=float(size), score=float(harm / (spread or 1.0)))
