"""Change readings into what a Gaussian process suits, and change its predictions back.

Start with `base`, which has `Transform` and the `Chain` that joins several. `treatment` chooses
those that a table's kinds of column call for, with any kernel:

    sphere   Longitude and latitude become a place.
    angles   A direction becomes its cosine and its sine.
    totals   A running total becomes its rate of rise. `meters` has its resets and rollovers.
    bounds   Values stay within their bounds. `point_masses` gives the chance of being at one.

For the default model, it adds those of the calendar:

    clock         Times follow the local clock, and are doubted at hours that never have a row.
    special_days  What happens on certain days of each year or month is taken out.

The default model adds two more of its own:

    shifts   Sudden and lasting changes of level are taken out.
    power    A channel that changes more when it is high becomes a root of itself.
"""

from .angles import Angles
from .base import Chain, Transform
from .bounds import Bounds
from .clock import ClosedTimes, LocalClock
from .power import Power
from .shifts import LevelShifts
from .special_days import SpecialDays
from .sphere import Globe
from .totals import Totals

__all__ = [
    "Angles",
    "Bounds",
    "Chain",
    "ClosedTimes",
    "Globe",
    "LevelShifts",
    "LocalClock",
    "Power",
    "SpecialDays",
    "Totals",
    "Transform",
]
