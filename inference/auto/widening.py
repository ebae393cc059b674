"""Learn how much wider or narrower the intervals must be, by how far a point is from a reading.

That distance is the point's depth: into a gap, or past the end of the record. The values of one gap
err together, so few gaps are weak evidence, and the intervals then allow for that doubt.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ...common import Array
from ..prediction import Z95

# How many errors' worth of belief there is in the usual factor, and in that of all the channels.
BELIEF, OWN_BELIEF = 8.0, 12.0
MOST_WORTH = 8.0  # a gap of n values counts as √n, up to this
BAND = 1.0  # errors count toward depths within about this much of theirs, in the logarithm
GROWTH, MOST_GROWTH = 0.15, 2.0  # past the deepest test, factors grow as this power, up to a limit
MOST_FACTOR = 6.0
KNOTS = 6


@dataclass(frozen=True, eq=False)
class Widening:
    """A factor on each channel's predictive standard deviation, as a function of the depth.

    Attributes:
        depths: Rising depths [J], in scaled units. The last is the deepest that was tested.
        factors: Each channel's factor at those depths [C, J].
    """

    depths: Array
    factors: Array

    @classmethod
    def learn(
        cls,
        error: Array,
        channel: Array,
        gap: Array,
        depth: Array,
        channels: int,
        usual: float = 1.0,
    ) -> "Widening":
        """Return the factors under which 95% of the errors would have been within their intervals.

        Args:
            error: The errors [M] of hidden values, in their predicted standard deviations.
            channel: The channel of each [M].
            gap: A label for each [M], shared by values that were hidden in the same gap.
            depth: The depth of each [M].
            channels: The number of channels, C.
            usual: The factor that is expected before any test.
        """
        depth = np.maximum(depth, max(depth.max(), 1e-9) * 1e-4)
        depths, size = np.geomspace(depth.min(), depth.max(), KNOTS), np.abs(error)
        gap, factors = np.unique(gap, return_inverse=True)[1], np.empty((channels, KNOTS))
        for j, knot in enumerate(depths):
            near = np.exp(-((np.log(depth / knot) / BAND) ** 2) / 2)
            count = np.bincount(gap, near)
            worth = (
                near
                * (np.minimum(count, np.sqrt(count)).clip(0, MOST_WORTH) / (count + 1e-300))[gap]
            )
            common = _shrunk(size, worth, usual, BELIEF)
            doubt = stdtrit(BELIEF + worth.sum(), 0.975) / Z95
            for c in range(channels):
                own = channel == c
                factors[c, j] = doubt * (
                    _shrunk(size[own], worth[own], common, OWN_BELIEF) if channels > 1 else common
                )
        # A model that erred by far more than this has since learned from the values that it missed.
        return cls(depths, np.minimum(factors, MOST_FACTOR))

    def __call__(self, channel: Array, depth: Array) -> Array:
        """Return the factor [M] for points of these channels [M] and depths [M]."""
        place = np.interp(np.log(np.maximum(depth, 1e-300)), np.log(self.depths), np.arange(KNOTS))
        before = np.minimum(place.astype(int), KNOTS - 2)
        lower, upper = self.factors[channel, before], self.factors[channel, before + 1]
        found = lower + (place - before) * (upper - lower)
        return found * np.clip((depth / self.depths[-1]) ** GROWTH, 1, MOST_GROWTH)


def _shrunk(size: Array, worth: Array, usual: float, belief: float) -> float:
    """Return the scale of some absolute errors, drawn toward `usual` as if by `belief` more."""
    total = worth.sum()
    if total < 1e-9:
        return usual
    order = np.argsort(size)
    tail = float(np.interp(0.95 * total, np.cumsum(worth[order]), size[order])) / Z95
    # The quantile is what counts, but it takes many values to tell it from the mean square.
    trust = total / (total + 60)
    square = trust * tail**2 + (1 - trust) * np.average(
        np.minimum(size, 6 * max(tail, usual)) ** 2, weights=worth
    )
    return float(np.sqrt((total * square + belief * usual**2) / (total + belief)))
