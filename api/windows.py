"""The windows of a rolling backtest: where each starts, and how its forecast did."""

from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np

from ..common import Array, FitError, InputError, usual_step
from ..datasets.holdout import scored_channels
from ..experiments.store import cause_of
from ..inference import Recipe
from ..models.backtest import Misses
from ..models.scores import nearest_truth
from ..models.simple_rules import periods_of
from ..models.splits import FEWEST_TIMES, begun
from ..models.treated import Treated
from ..tables.axes import Axis
from ..tables.censored import ranges_of
from ..tables.gaps.lengths import along_of
from ..tables.names import Names
from ..tables.observations import Channel
from ..tables.panel import Panel
from ..tables.points import following_times
from ..tables.schedule import Timetable
from ..tables.times import DAY
from ..tables.values.recognition import with_bounds
from .driving import assigned, with_known_drivers
from .estimating import panel_of
from .preparing import Prepared


@dataclass(frozen=True)
class Windows:
    """A table's readings, and the moments from which they are to be forecast.

    Attributes:
        panel: The readings, whose kinds have no bounds that were recognised.
        channels: The panel's channels.
        sphere: The numbers of the inputs that are longitude and latitude, if any are.
        targets: The numbers of the channels to score.
        ahead: How far each forecast goes, as it was typed.
        origins: The last time that each knows [W].
    """

    panel: Panel
    channels: list[Channel]
    sphere: tuple[int, int] | None
    targets: list[int]
    ahead: str | float
    origins: Array

    @classmethod
    def of(cls, found: Prepared, ahead: str | float, count: int, target: Names | None) -> "Windows":
        """Return up to so many windows, which lie end to end, or overlap if the record is short.

        Raises:
            InputError: If an argument is not valid, or the record is too short for one window.
        """
        if not isinstance(count, Integral) or count < 1:
            raise InputError(f"--windows {count} is not valid: give a whole number from 1.")
        table = found.table
        along, targets = along_of(table, "--ahead"), scored_channels(table, target)
        forms = [form for form, one in zip(found.forms, table.series, strict=True) if one.varies]
        panel = panel_of(table, table.varying, forms)[0]
        channels = [one.channel for one in table.varying]
        panel = replace(panel, drivers=assigned(found.drivers, channels))
        times = np.unique(panel.x[np.isin(panel.channel, targets), along])
        origins = _origins(table.axes[along], times, ahead, count, begun(panel))
        panel = with_known_drivers(panel, times)
        return cls(panel, channels, found.sphere, targets, ahead, origins)

    @property
    def axis(self) -> Axis:
        """The input that the forecasts run along."""
        assert self.panel.axis is not None
        return self.panel.axis

    def misses(self, origin: float, recipe: Recipe) -> tuple[Misses, Array] | str:
        """Fit all that is known at an origin, and score its forecast. A failure gives its cause.

        Beside the scores is the number of steps [M] that each reading lay ahead.
        """
        times = self.panel.x[:, self.panel.along]
        seen = self.panel[times <= origin]
        if censored := seen.censored:
            seen = replace(seen, censored=censored.only(censored.x[:, seen.along] <= origin))
        kinds = [
            with_bounds(kind, channel, own.values, ranges=ranges_of(seen.censored, c))
            for c, (kind, channel, own) in enumerate(
                zip(seen.kinds, self.channels, seen.traces, strict=True)
            )
        ]
        seen = replace(seen, kinds=tuple(kinds), drivers=seen.drivers if recipe.even else ())
        later = following_times(self.axis, np.unique(times[times <= origin]), self.ahead)
        later = later + usual_step(np.append(later, origin)) / 4
        within = (times > origin) & (times <= later[-1])
        scored = self.panel[within & np.isin(self.panel.channel, self.targets)]
        if not len(scored.y):  # the window is one gap
            return Misses(*np.empty((7, 0))), np.empty(0)
        try:
            treated = Treated.fit(seen, recipe, None, self.sphere, forecasts=True, fills=False)
            interval = treated.distribution(scored.x).interval()
        except (FitError, InputError, np.linalg.LinAlgError) as error:
            return cause_of(error)
        truth = nearest_truth(treated.treatment, scored, interval[0])
        found = Misses.of(seen, scored, truth, interval, next(reversed(periods_of(seen)), None))
        return found, np.searchsorted(later, scored.x[:, self.panel.along]) + 1


def _origins(axis: Axis, times: Array, ahead: str | float, count: int, start: float) -> Array:
    """Return the last time that each window knows, among distinct, rising times [n].

    None is before `start`, or before the record's middle.
    """
    later = following_times(axis, times, ahead)
    first = max(FEWEST_TIMES - 1, len(times) // 2 - 1, int(np.searchsorted(times, start)))
    step, length = later[0] - times[-1], later[-1] - times[-1]
    even = np.ptp(np.diff(later, prepend=times[-1])) < 1e-6 * step
    monthly = axis.is_time and usual_step(times) > 27 * DAY
    back = np.arange(1, count + 1)
    if even and not monthly and not Timetable.of(axis, times):
        # Going back by lengths of time keeps the time of day through any holes.
        lasts = np.searchsorted(times, times[-1] - length * back + step / 4, "right") - 1
    else:
        lasts = len(times) - 1 - len(later) * back
    if lasts[0] < first:
        raise InputError(
            f"--ahead {ahead} leaves too little of the record to learn from: a backtest keeps "
            f"at least half of it, and {FEWEST_TIMES} times. Give less."
        )
    if lasts[-1] < first:
        lasts = np.rint(np.linspace(first, lasts[0], count)).astype(int)
    return times[np.unique(lasts)]
