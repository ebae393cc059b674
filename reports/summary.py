"""The summary of a fitted model that a notebook shows."""

from collections.abc import Sequence

from ..common import Array
from ..common.kinds import NUMBER, Kind
from ..tables.axes import Axis
from ..tables.observations import Channel
from .render.sheet import Sheet

MOST_ROWS = 30


def model_sheet(
    axes: Sequence[Axis],
    channels: Sequence[tuple[Channel, Kind, Array]],
    report: Sequence[str],
) -> Sheet:
    """Return a table with a row for each channel, and the account of the fit under it.

    Args:
        axes: The model's D inputs.
        channels: Each channel, its kind, and its readings [n, D + 1] with the value last.
        report: The lines that the model gives of itself.
    """
    rows = [
        [
            *(channel.name, channel.unit or "", _described(kind), f"{len(data):,}"),
            *(f"{end(data[:, -1]):.4g}" if len(data) else "" for end in (min, max)),
        ]
        for channel, kind, data in channels[:MOST_ROWS]
    ]
    more = [f"It has {len(channels) - len(rows)} more channels."] * (len(channels) > len(rows))
    title = f"A mogp model along {', '.join(axis.name for axis in axes)}"
    return Sheet(title, ["channel", "unit", "kind", "values", "min", "max"], rows, [*more, *report])


def _described(kind: Kind) -> str:
    words = [kind.likelihood or kind.form]
    if kind.form == NUMBER:
        ends = {"from": kind.low, "up to": kind.high}
        words += [f"{word} {end:g}" for word, end in ends.items() if end is not None]
    return " ".join(words)
