"""Choose the shapes of a `structural` kernel from the extent and the spacing of the data.

Lengths are in scaled units, in which every input spans 2. The shapes' usual sizes were chosen on
the development data that docs/benchmarks.md names.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...common import Array, usual_step
from ...kernels.structure import Shape
from ..data import Data, spacing

SPAN = 2.0
MOST_HARMONICS = 12
# The shapes' usual standard deviations, as shares of a channel's.
LINE, BEND, SLOW, SMOOTH, WALK, ROUGH = 1.0, 1.0, 0.3, 0.1, 0.5, 0.15
HARMONICS, CHANGING, SWING = (0.2, 0.2, 0.3), 0.1, 0.03  # the first, the second and all later ones
MAP_LINE, MAP_SMOOTH, MAP_ROUGH = 0.1, 0.35, 0.3
# Their lengthscales.
FINEST, FASTEST = 2.5, 3.0  # steps, of the finest smooth shape and the finest rough one
RUNG = 5.0  # about the ratio of one smooth shape's to the next
SEASON_LASTS, SWING_LASTS, FLEETING_LASTS = 10.0, 1.5, 0.4  # periods
NEAREST, MAP_SCALES = 0.6, 4  # spacings, of a map's finest shape; and how many scales it has


@dataclass(frozen=True, eq=False)
class Layout:
    """What decides the shapes.

    Attributes:
        along: The number of the input that is time, or None.
        step: The usual step in time.
        spacing: The usual distance between neighbouring readings, over all the inputs.
        stretch: How much each input [D] counts for in a distance.
        periods: The periods of the seasons.
        fleeting: Whether the last season fades within one cycle, as a rival to test it against.
    """

    along: int | None
    step: float
    spacing: float
    stretch: Array
    periods: tuple[float, ...] = ()
    fleeting: bool = False

    @classmethod
    def of(cls, data: Data, along: int | None) -> "Layout":
        """Return the layout, as yet without seasons, for data whose time is input `along`."""
        D, apart = data.inputs.shape[1], spacing(data)
        along = 0 if D == 1 else along
        fullest = data.inputs[data.channel == np.bincount(data.channel).argmax()]
        step = apart if along is None else usual_step(fullest[:, along]) or SPAN / 2
        return cls(along, max(step, 1e-7), apart, np.ones(D))

    def stretched(self, data: Data, stretch: Array) -> "Layout":
        """Return the layout in which the inputs count for this much [D]."""
        stretch = stretch / stretch.max()
        moved = replace(data, x=data.x * np.append(stretch, 1))
        return replace(self, stretch=stretch, spacing=spacing(moved))

    def with_seasons_of(self, shapes: list[Shape]) -> "Layout":
        """Return the layout that has the periods of these shapes."""
        seasons = (one.frequency[self.along] for one in shapes if one.frequency is not None)
        return replace(self, periods=tuple(2 * np.pi / one for one in dict.fromkeys(seasons)))

    @property
    def shapes(self) -> list[Shape]:
        """The shapes, with those of the seasons last."""
        found = [] if self.along is None else self._in_time()
        if len(self.stretch) > 1:
            found += self._over_a_map()
        return found + [shape for period in self.periods for shape in self._season(period)]

    def harmonics(self, period: float, decay: float = 2.0) -> Array:
        """Return the shares of a season's harmonics, up to the fastest that the steps can show."""
        # The margin keeps the sixth harmonic of a year, whose usual month has 31 days.
        count = int(np.clip(period / (2 * self.step) + 0.25, 1, MOST_HARMONICS))
        shares = np.arange(1.0, count + 1) ** -decay
        return shares / shares.sum()

    def wave(self, period: float) -> Shape:
        """Return a season that never changes, with all its harmonics."""
        return Shape(
            0 * self._time, 0.5, 1.0, 2 * np.pi / period * self._time, self.harmonics(period)
        )

    @property
    def _time(self) -> Array:
        return np.eye(len(self.stretch))[self.along or 0]

    def _in_time(self) -> list[Shape]:
        time, slow = self._time, SPAN / 2
        finest, fast = min(FINEST * self.step, slow / 3), FASTEST * self.step
        rungs = int(np.clip(np.rint(np.log(slow / finest) / np.log(RUNG)), 1, 4))
        found = [Shape(time / SPAN, None, LINE), Shape(time / SPAN, 3.5, BEND)]
        found += [Shape(time / slow, 1.5, SLOW)]
        found += [
            Shape(time / length, 1.5, SMOOTH)
            for length in np.geomspace(slow, finest, rungs + 1)[1:]
        ]
        found += [Shape(time / (2 * SPAN), 0.5, WALK)]
        if 150 * self.step < SPAN:
            found += [Shape(time / np.sqrt(SPAN * fast), 0.5, ROUGH)]
        return [*found, Shape(time / fast, 0.5, ROUGH)]

    def _over_a_map(self) -> list[Shape]:
        nearest = min(NEAREST * self.spacing, SPAN / 8)
        lengths = np.geomspace(nearest, SPAN / 2, MAP_SCALES)
        found = [Shape(self.stretch / length, 1.5, MAP_SMOOTH) for length in lengths]
        found += [Shape(self.stretch / np.sqrt(nearest), 0.5, MAP_ROUGH)]
        place = np.ones(len(self.stretch)) - (self.along is not None) * self._time
        found += [Shape(place / SPAN, None, MAP_LINE)]
        if self.along is not None:  # what each place keeps at all times
            found += [Shape(place * self.stretch / one, 0.5, 0.3) for one in lengths[[0, -1]]]
        return found

    def _season(self, period: float) -> list[Shape]:
        whole = self.wave(period)
        shares, number = whole.harmonics, np.arange(len(whole.harmonics))
        parts = zip((number == 0, number == 1, number > 1), HARMONICS, strict=True)
        found = [
            replace(whole, usual=usual, harmonics=shares * used / shares[used].sum())
            for used, usual in parts
            if used.any()
        ]
        rate = self._time / (SEASON_LASTS * period) + (1 - self._time) * self.stretch
        changing = self.harmonics(period, decay=1.0)
        found += [replace(whole, rate=rate, usual=CHANGING, harmonics=changing)]
        swing = Shape(self._time / (SWING_LASTS * period), 1.5, SWING, whole.frequency)
        if self.fleeting and period == self.periods[-1]:
            rate = self._time / (FLEETING_LASTS * period)
            return [replace(one, rate=rate, smoothness=3.5) for one in (*found, swing)]
        return [*found, swing]
