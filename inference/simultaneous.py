"""Estimate the values of all channels at the same input, even if they were sampled apart."""

import numpy as np

from ..common import Array
from ..tables.panel import traces_of
from .data import Data, spacing

BRIDGED = 12  # along one input, a channel is interpolated over gaps of this many spacings


class Simultaneous:
    """Reads every channel at any input, from that channel's nearby observations and with no model.

    With one input, a channel is interpolated linearly. It has a value within about one spacing of
    an observation, and across short gaps. With more inputs, it takes the value of the nearest
    observation within half a spacing. A spacing is the typical distance between the channel's
    neighbouring observations. Repeats at the same input are averaged.

    Args:
        data: The scaled observations, whose channels are numbered from 0.
        channels: The number of channels, if some of the last have no observations.
        bridged: The longest gap to interpolate over, in spacings.

    Attributes:
        channels: The observations of each channel, as a `Data` of its own.
    """

    def __init__(self, data: Data, channels: int = 0, bridged: float = BRIDGED) -> None:
        count = max(channels, data.channels)
        self.channels = [data[data.channel == c] for c in range(count)]
        self._bridged = bridged
        self._traces = traces_of(data.x, data.y, count)
        self._spacings = [
            spacing(own) if len(own) and len(trace.merged.values) > 2 else 0.0
            for own, trace in zip(self.channels, self._traces, strict=True)
        ]

    def at(self, inputs: Array, channels: Array | None = None) -> Array:
        """Return the values [M, C] at scaled inputs [M, D], with NaN where a channel has none.

        With `channels`, only those are read.
        """
        reach = 1.1 if inputs.shape[1] == 1 else 0.5
        columns = []
        for c in range(len(self._traces)) if channels is None else channels:
            step = self._spacings[c]
            longest = (self._bridged + 0.1) * step
            columns.append(self._traces[c].at(inputs, reach * step + 1e-9, longest))
        return np.column_stack(columns)
