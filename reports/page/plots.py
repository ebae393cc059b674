"""Pack the values of a page's plots, as exactly as its size allows."""

import base64
import json
import zlib
from typing import Any

import numpy as np

from ...common import Array
from ...common.arrays import spread_sample
from ...common.kinds import ANGLE, TURN
from ...tables.axes import Axis, time_axis
from ...tables.schedule import is_dated
from ..account import Account
from ..drawn import Drawn

ROOM = 8_500_000  # bytes for all the plots, beside the 5 MB of Plotly
# The steps that a channel's range is cut into, and how many neighbours are kept as their two
# extremes. The first pair with which the plots have room is used.
DETAILS = [(2**22, 1), (2**14, 1), *((2**12, 4**power) for power in range(12))]
MOST_ON_MAP = 5000  # points of each kind, since a map draws them all


def plots_of(account: Account) -> dict[str, Any]:
    """Return all that `page.js` draws, which holds numbers and none of the user's text."""
    along = time_axis(account.axes)
    shown = [0, 1] if along is None else [along]
    axes = [account.axes[number] for number in shown]
    for steps, merged in DETAILS:
        plots, size = [], 0
        for curve in account.curves:
            plots.append(_plot(curve, axes, shown, steps, merged))
            size += len(json.dumps(plots[-1]))
            if size > ROOM * len(plots) / len(account.curves) + ROOM / 4 or size > ROOM:
                break
        if len(plots) == len(account.curves) and size <= ROOM:
            break
    faults = []
    for c, one in account.stretches:
        ends = [
            _shown(axis, one.readings[[0, -1], at]).tolist()
            for axis, at in zip(axes, shown, strict=True)
        ]
        faults.append({"plot": c, "ends": ends})
    return {
        "dated": [is_dated(axis) for axis in axes],
        "lines": len(account.axes) == 1,
        "forecast": account.verb == "predicted",
        "thinned": merged > 1 or len(plots) < len(account.curves),
        "rounded": steps < DETAILS[0][0],
        "plots": plots,
        "faults": faults,
    }


def _plot(curve: Drawn, axes: list[Axis], shown: list[int], steps: int, merged: int) -> dict:
    """Return one channel's readings, estimates and faults, each as packed columns."""
    value, lower, upper = curve.estimate.values
    if curve.kind.form == ANGLE:  # so that an interval through north is in one piece
        lower = np.where(lower > value, lower - TURN, lower)
        upper = np.where(upper < value, upper + TURN, upper)
    ends = [np.where(np.isfinite(end), end, value) for end in (lower, upper)]
    tables = {
        "readings": curve.seen,
        "estimates": np.column_stack([curve.estimate.inputs, value, *ends]),
        "faults": curve.doubted,
    }
    width = curve.estimate.inputs.shape[1]
    found: dict[str, Any] = {"wraps": curve.kind.form == ANGLE}
    for name, table in tables.items():
        table = table[np.isfinite(table).all(axis=1)]
        inputs = np.array(
            [_shown(axis, table[:, at]) for axis, at in zip(axes, shown, strict=True)]
        )
        rows = np.argsort(inputs[0], kind="stable")
        if len(shown) > 1:
            rows = spread_sample(rows, MOST_ON_MAP)
        rows = rows[_extremes(table[rows, width], merged)]
        # A fault may be far out, and its value is wanted exactly.
        values = [
            _packed(one, 2**40 if name == "faults" else steps) for one in table[rows, width:].T
        ]
        found[name] = {"inputs": [_packed(one[rows], 2**44) for one in inputs], "values": values}
    return found


def _extremes(values: Array, merged: int) -> Array:
    """Return the places of the least and the greatest of every so many values, in order."""
    if merged == 1 or not len(values):
        return np.arange(len(values))
    groups = np.pad(values, (0, -len(values) % merged), mode="edge").reshape(-1, merged)
    places = np.array([groups.argmin(axis=1), groups.argmax(axis=1)])
    return np.unique(np.minimum(places + merged * np.arange(len(groups)), len(values) - 1))


def _packed(values: Array, steps: int) -> dict[str, Any]:
    """Return values as the compressed changes of whole numbers, which count a power of ten.

    The changes are folded so that none is negative, and their lowest bytes come first.
    """
    if not len(values):
        return {"count": 0}
    origin = values.min()
    finest = int(np.floor(np.log10(max(np.ptp(values), 1e-9 * abs(origin), 1e-200) / steps) + 0.5))
    for power in range(finest + 12, finest - 1, -1):  # the coarsest that loses nothing, if any does
        sample = values[:: len(values) // 1000 + 1] / 10.0**power
        if np.abs(sample - np.rint(sample)).max() < 1e-3 * 10.0 ** (finest - power):
            whole = values / 10.0**power
            if np.abs(whole - np.rint(whole)).max() < 0.5 * 10.0 ** (finest - power):
                break
    first = np.rint(origin / 10.0**power)
    changes = np.diff(np.rint(values / 10.0**power) - first, prepend=0).astype(np.int64)
    folded = np.where(changes < 0, -2 * changes - 1, 2 * changes).astype("<u8")
    size = max(-(-int(folded.max()).bit_length() // 8), 1)
    planes = folded.view(np.uint8).reshape(-1, 8)[:, :size].T.tobytes()
    data = base64.b64encode(zlib.compress(planes)).decode()
    return {"count": len(values), "first": float(first), "power": power, "data": data}


def _shown(axis: Axis, values: Array) -> Array:
    """Return dates as milliseconds on the local clock, and times of day as hours."""
    if axis.kind == "clock":
        return values / 3600
    return axis.display(values).as_unit("ms").asi8.astype(float) if axis.is_time else values
