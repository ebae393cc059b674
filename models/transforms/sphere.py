"""Turn longitude and latitude into inputs whose distances are those on the sphere.

A small region keeps its two coordinates, so that a grid stays a grid. Any other becomes points in
space, where the straight line between two places rises with the distance over the surface. A kernel
that is valid in space is valid on the sphere, which one of great-circle distances need not be.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...common import Array
from ...common.kinds import TURN, in_space, middle_of, nearest_turn
from ...tables.panel import Panel
from ..distribution import Distribution
from .base import Predict, Transform

# A region is flat if a degree of longitude varies by no more than this factor, over this many.
MOST_SQUEEZE, WIDEST = 1.2, 90.0


@dataclass(frozen=True, eq=False)
class Globe(Transform):
    """Which of D inputs are longitude and latitude, and how they are placed.

    Attributes:
        east: The number of the input that is longitude.
        north: The number of the input that is latitude.
        middle: The longitude in the middle of the readings.
        start: Where the table's own longitudes start: 0 or −180.
        squeeze: The length of a degree of longitude there, over that of a degree of latitude.
        solid: Whether the two become x and y in space, in km, with z as one more input at the end.
        radius: That of the Earth, in km.
    """

    kind = "globe"

    east: int
    north: int
    middle: float
    start: float
    squeeze: float
    solid: bool
    radius: float = 6371.0

    @classmethod
    def of(cls, x: Array, east: int, north: int, may_be_solid: bool) -> "Globe":
        """Return the globe for the points x [N, D + 1]."""
        middle, widths = middle_of(x[:, east]), np.cos(np.radians(x[:, north]))
        narrow = np.ptp(nearest_turn(x[:, east], middle)) <= WIDEST
        flat = narrow and widths.max() <= MOST_SQUEEZE * widths.min()
        start = 0.0 if x[:, east].max() > TURN / 2 else -TURN / 2
        return cls(east, north, middle, start, float(widths.mean()), may_be_solid and not flat)

    def joined(self, x: Array) -> Array:
        """Return points [N, D or more] whose longitudes have no break across the region."""
        x = np.array(x)
        x[:, self.east] = nearest_turn(x[:, self.east], self.middle)
        return x

    def written(self, longitudes: Array) -> Array:
        """Return longitudes in the table's own range, where they have left it."""
        inside = (longitudes >= self.start) & (longitudes <= self.start + TURN)
        return np.where(inside, longitudes, nearest_turn(longitudes, self.start + TURN / 2))

    def points(self, x: Array) -> Array:
        """Return the points x [N, D + 1] as the fit takes them: [N, D + 2] if it is `solid`."""
        x = self.joined(x)
        if not self.solid:
            return x
        space = in_space(x[:, self.east], x[:, self.north], self.radius)
        x[:, [self.east, self.north]] = space[:2].T
        return np.insert(x, -1, space[2], axis=1)

    def forward(self, panel: Panel) -> Panel:
        """Return the readings at their places, with the length of a unit of each coordinate."""
        x = self.points(panel.x)
        metric = np.zeros(x.shape[1] - 1)
        metric[[self.east, self.north]] = self.squeeze, 1.0
        if self.solid:
            metric[[self.east, -1]] = 1.0
        return replace(panel, x=x, metric=metric)

    def back(self, predict: Predict, x: Array) -> Distribution:
        """Return the distribution at the points' places."""
        return predict(self.points(x))
