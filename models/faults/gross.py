"""Find the faults that are so plain that no model is needed, and that would spoil one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...common.kinds import ANGLE, TOTAL, TURN
from ...tables.values.evidence import glitches, is_total
from ...tables.values.faults import ERRATIC, INVALID, SPIKE, STUCK, Fault, stretches
from .erratic import erratic_faults
from .extremes import extreme_faults
from .sensor import Sensor
from .spikes import Leaps, spike_faults
from .stuck import stuck_faults

BURST = 4  # faults that follow each other closely, and so make an erratic stretch
CLOSE = 4  # readings from one to the next, or up to ten times that between long faults


def gross_faults(sensors: Sequence[Sensor]) -> list[Fault]:
    """Return the invalid readings, the spikes, and the stuck and the erratic stretches.

    Each search looks at what the ones before it have left.
    """
    sensors = [_as_meter(one) for one in sensors]
    found = [fault for one in sensors for fault in _by_form(one)]
    found += stuck_faults([one.without(found) for one in sensors])
    left = _judged(sensors, found)
    # An erratic stretch widens a sensor's range, so the range is looked at again without it.
    for search in extreme_faults, erratic_faults, extreme_faults:
        new = search(left)
        left = _judged(left, new)
        found += new
    found += spike_faults([Leaps(one) for one in left])
    return [fault for one in sensors for fault in joined(one, found)]


def _judged(sensors: Sequence[Sensor], faults: list[Fault]) -> list[Sensor]:
    return [left for one in sensors if (left := one.without(faults)).judged]


def _as_meter(sensor: Sensor) -> Sensor:
    """Return a running total as one, whatever the user wants done with it, since it may rest."""
    if (
        sensor.kind.stated
        and sensor.along
        and is_total(sensor.channel, sensor.times, sensor.values)
    ):
        return replace(sensor, kind=replace(sensor.kind, form=TOTAL))
    return sensor


def _by_form(sensor: Sensor) -> list[Fault]:
    """Return the readings that a running total or an angle cannot have."""
    if sensor.kind.form == TOTAL:
        kind, odd = SPIKE, glitches(sensor.values)
        reason = "The running total lies far outside the readings before and after it."
    elif sensor.kind.form == ANGLE and np.mean(np.abs(sensor.values) > TURN) < 0.02:
        kind, odd = INVALID, np.abs(sensor.values) > TURN  # such as 990 for a variable wind
        reason = "It is an angle of more than a whole turn."
    else:
        return []
    return [sensor.fault(kind, span, reason) for span in map(slice, *stretches(odd))]


def joined(sensor: Sensor, faults: Sequence[Fault]) -> list[Fault]:
    """Return a sensor's own faults, with those that follow each other closely made one.

    The few readings between them are no more to be trusted than they are.
    """
    own = [one for one in faults if one.channel == sensor.number]
    found = [one for one in own if one.kind == STUCK or not sensor.along]
    ends = {one: sensor.places(one.rows[[0, -1]]) for one in own if one not in found}
    groups: list[list[Fault]] = []
    last = length = -np.inf
    for one in sorted(ends, key=lambda one: ends[one][0]):
        reach = np.clip(min(length, len(one.rows)) / 2, CLOSE, 10 * CLOSE)
        if ends[one][0] - last > reach:
            groups.append([])
        groups[-1].append(one)
        last, length = max(last, ends[one][1]), len(one.rows)
    stuck = np.concatenate([sensor.rows[:0], *(one.rows for one in found)])
    for group in groups:
        if len(group) == 1 or (len(group) < BURST and all(one.kind != ERRATIC for one in group)):
            found += group
            continue
        rows = sensor.rows[ends[group[0]][0] : max(ends[one][1] for one in group) + 1]
        longest = max(group, key=lambda one: len(one.rows))
        if longest.kind == SPIKE or len(longest.rows) < len(rows) / 2:
            longest = replace(longest, kind=ERRATIC, reason="It fails again and again.")
        found.append(replace(longest, rows=rows[~np.isin(rows, stuck)]))
    return found
