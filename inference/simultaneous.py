"""Estimate the values of all channels at the same input, even if they were sampled apart."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from ..common import Array
from .data import Data, row_numbers, spacing

BRIDGED = 12  # along one input, a channel is interpolated over gaps of this many spacings


class Simultaneous:
    """Reads every channel at any input, from that channel's nearby observations and with no model.

    With one input, a channel is interpolated linearly. It has a value within about one spacing of
    an observation, and across gaps of up to `BRIDGED` spacings. With more inputs, it takes the
    value of the nearest observation within half a spacing. A spacing is the typical distance
    between the channel's neighbouring observations. Repeats at the same input are averaged.

    Args:
        data: The scaled observations, whose channels are numbered from 0.
        channels: The number of channels, if some of the last have no observations.

    Attributes:
        channels: The observations of each channel, as a `Data` of its own.
    """

    def __init__(self, data: Data, channels: int = 0) -> None:
        self.channels = [data[data.channel == c] for c in range(max(channels, data.channels))]
        self._data, self._readers = data, [_reader(own) for own in self.channels]

    def __reduce__(self) -> tuple[type, tuple[Data, int]]:
        # Pipelines are copied and sent to workers by pickling, which the readers would not survive.
        return Simultaneous, (self._data, len(self.channels))

    def at(self, inputs: Array) -> Array:
        """Return the values [M, C] at scaled inputs [M, D], with NaN where a channel has none."""
        return np.column_stack([read(inputs) for read in self._readers])


def _reader(own: Data) -> Callable[[Array], Array]:
    """Return a function from inputs [M, D] to one channel's values [M], NaN far from its data."""
    if not len(own):
        return lambda queries: np.full(len(queries), np.nan)
    site = row_numbers(own.inputs)
    inputs = own.inputs[np.unique(site, return_index=True)[1]]
    values = np.bincount(site, own.y) / np.bincount(site)
    tree, step = KDTree(inputs), spacing(own) if len(inputs) > 2 else 0.0

    def read(queries: Array) -> Array:
        distance, nearest = tree.query(queries)
        if inputs.shape[1] > 1:
            return np.where(distance <= 0.5 * step + 1e-9, values[nearest], np.nan)
        times, wanted = inputs[:, 0], queries[:, 0]
        width = np.diff(times, prepend=-np.inf, append=np.inf)[np.searchsorted(times, wanted)]
        near = (distance <= 1.1 * step + 1e-9) | (width <= (BRIDGED + 0.1) * step)
        return np.where(near, np.interp(wanted, times, values), np.nan)

    return read
