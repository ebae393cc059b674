"""Tell whether a jump in one channel is shared by another, and so is real.

The process alone is not enough for this. It has learned how the channels share their usual small
changes, and one great change that they share in other proportions would count against each of them.
"""

import numpy as np
from scipy import fft, ndimage

from ...common import Array

USUAL = 4.0  # standard deviations: steps with a larger jump are left out of the covariance
SHARED = 3.5  # standard deviations by which another channel has to jump too
LEAST_SHARE = 0.2  # and as a share of the first channel's own score


class Jumps:
    """The score [C, T] of a jump at each step, in each channel taken by itself.

    Args:
        innovations: Each channel's own innovations [C, T].
        filters: The transforms [C, F] that made them.
        seen: Where there are readings [C, T].
        window: The number of steps after a jump that show it.
    """

    def __init__(self, innovations: Array, filters: Array, seen: Array, window: int) -> None:
        signatures = np.cumsum(fft.irfft(filters)[:, :window], axis=1)
        signatures /= np.linalg.norm(signatures, axis=1, keepdims=True)
        pairs = zip(innovations, signatures, strict=True)
        self.scores = np.array(
            [ndimage.correlate1d(*pair, origin=-(window // 2)) for pair in pairs]
        )
        self.seen = seen
        usual = self.scores.clip(-USUAL, USUAL)[:, np.abs(self.scores).max(axis=0) < USUAL]
        self.covariance = usual @ usual.T / max(usual.shape[1], 1) + 1e-3 * np.eye(len(usual))
        self.precision = np.linalg.inv(self.covariance)

    @property
    def links(self) -> Array:
        """The size [C, C] of each pair's partial correlation: the share of a fault that leaks."""
        root = np.sqrt(np.diag(self.precision))
        return np.abs(self.precision) / np.outer(root, root)

    def is_shared(self, channel: int, step: int) -> bool:
        """Return whether another channel jumps too, in the way that it usually goes with this one.

        The other's jump is scored against all the rest, with this channel left out.
        """
        scores, own = self.scores[:, step], self.precision[channel]
        pull = self.precision @ scores
        rest = np.maximum(np.diag(self.precision) - own**2 / own[channel], 1e-9)
        others = (pull - own * pull[channel] / own[channel]) / np.sqrt(rest)
        needed = max(SHARED, LEAST_SHARE * abs(pull[channel]) / np.sqrt(own[channel]))
        along = (others * scores > 0) & (others * scores[channel] * self.covariance[channel] > 0)
        shared = along & (np.abs(others) > needed) & self.seen[:, step] & self.seen[:, step - 1]
        shared[channel] = False
        return bool(shared.any())
