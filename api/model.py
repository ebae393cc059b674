"""A fitted model that knows its table's columns."""

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ..common import Array, FitError, InputError, channel_of, logger
from ..datasets.tables import Conventions, limits
from ..datasets.tables.axes import Axis, time_axis
from ..datasets.tables.cells import point_at
from ..datasets.tables.estimates import Estimate, with_predictions
from ..datasets.tables.files.write import check_destination
from ..datasets.tables.names import find, key, listed, quoted
from ..datasets.tables.observations import Channel, levels_of, usable_rows, with_index
from ..datasets.tables.points import after_end, on_grid
from ..inference import Fitted, restore
from ..inference.explain.findings import explain
from ..reports.explanation import Explanation
from . import archive

PathLike = str | os.PathLike[str]


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """What `fit` and `load` return."""

    axes: tuple[Axis, ...]
    channels: tuple[Channel, ...]
    channel_column: str | None  # of a long table
    fitted: Fitted | None  # to the channels that vary, in their order
    unfitted: tuple[Array | None, ...]  # by channel: [n, D + 1] the data of one that does not

    def __repr__(self) -> str:
        outputs, inputs = (listed(one.name for one in part) for part in (self.channels, self.axes))
        return f"<mogp model of {outputs} along {inputs}>"

    @property
    def report(self) -> list[str]:
        """What was fitted and, for kernel=auto, how it did beside the baseline."""
        return list(self.fitted.report) if self.fitted else []

    def predict(
        self,
        points: pd.DataFrame | None = None,
        *,
        grid: int | None = None,
        ahead: str | float | None = None,
        conventions: Conventions | None = None,
        plot: PathLike | None = None,
    ) -> pd.DataFrame:
        """The points, with the columns NAME, NAME_lower and NAME_upper for each output.

        Give a table with the inputs' columns, or `grid` steps along each input, or how far
        `ahead` of the data to go, such as "2d". `plot` is a file to draw the result in.
        """
        check_figure(plot)
        if (points is None) == (grid is None and ahead is None):
            raise InputError("Say where to predict, in one way: POINTS, --grid N or --ahead 2d.")
        points = self.points(grid, ahead) if points is None else points
        fewer = "Predict fewer at a time."
        limits.refuse_above(limits.OBSERVATIONS, len(points), "points to predict", fewer)
        columns = [name for axis in self.axes for name in axis.columns]
        points = self._with_levels(points, columns)
        frame = with_index(points, columns)
        inputs = np.column_stack(
            [one.read(frame, conventions or Conventions()) for one in self.axes]
        )
        rows = self._rows(frame, ~np.isnan(inputs).any(axis=1))
        limits.refuse_above(limits.OBSERVATIONS, sum(map(len, rows)), "values to predict", fewer)
        if given := [c.column for c in self.channels if c.column in points.columns]:
            logger.warning(
                f"The points' own values of {listed(dict.fromkeys(given))} are not used, and are "
                "kept as NAME_given. mogp fill would learn from them."
            )
        estimates = self.estimate(inputs, rows)
        if plot is not None:
            from ..reports.figures.own_data import draw_estimates

            draw_estimates(self.axes, self._data(), estimates, plot, "predicted")
        return with_predictions(points, estimates)

    def explain(self, plot: PathLike | None = None) -> Explanation:
        """Periods, leads, correlations and noise. `plot` is a file for spectra and coherence."""
        check_figure(plot)
        if self.fitted is None:
            raise InputError("No channel of this model varies, so there is nothing to explain.")
        names = [self.channels[number].name for number in self._fitted_channels]
        found = explain(self.fitted.spectral, time_axis(self.axes))
        explanation = Explanation(**vars(found), axes=self.axes, names=names)
        if plot is not None:
            from ..reports.figures.own_data_spectra import draw_spectra

            draw_spectra(self.fitted.spectral, explanation, plot)
        return explanation

    def save(self, path: PathLike) -> None:
        """Write the model, which includes the values that it was fitted to."""
        state = {
            "axes": [asdict(axis) for axis in self.axes],
            "channels": [asdict(channel) for channel in self.channels],
            "channel_column": self.channel_column,
            "fitted": self.fitted and self.fitted.state(),
            "unfitted": self.unfitted,
        }
        archive.write(Path(path), state)

    def points(self, grid: int | None, ahead: str | float | None) -> pd.DataFrame:
        inputs = np.vstack(self._data())[:, :-1]
        if ahead is None:
            return on_grid(self.axes, inputs, grid or 0)
        return after_end(self.axes, inputs, ahead, grid)

    def estimate(self, inputs: Array, rows: Sequence[Array]) -> list[Estimate]:
        """Each channel at its own `rows` of `inputs` [M, D]."""
        values = {
            number: np.repeat(_mean_and_interval(data[:, -1]), len(rows[number]), axis=1)
            for number, data in enumerate(self.unfitted)
            if data is not None
        }
        if self.fitted is not None:
            wanted = [rows[number] for number in self._fitted_channels]
            channel = np.repeat(np.arange(len(wanted)), [len(part) for part in wanted])
            found = _predict(self.fitted, np.column_stack([inputs[np.hstack(wanted)], channel]))
            values |= {
                number: found[:, channel == c] for c, number in enumerate(self._fitted_channels)
            }
        return [
            Estimate(channel, rows[number], inputs[rows[number]], values[number])
            for number, channel in enumerate(self.channels)
        ]

    @property
    def _fitted_channels(self) -> list[int]:
        return [number for number, data in enumerate(self.unfitted) if data is None]

    def _data(self) -> list[Array]:
        """By channel, [n, D + 1] the inputs and the value of each observation."""
        data = dict(enumerate(self.unfitted))
        if self.fitted is not None:
            x, y = self.fitted.spectral.x, self.fitted.spectral.y
            both, channel = np.column_stack([x[:, :-1], y]), channel_of(x)
            data |= {number: both[channel == c] for c, number in enumerate(self._fitted_channels)}
        return [part for part in data.values() if part is not None]

    def _with_levels(self, points: pd.DataFrame, inputs: Sequence[str]) -> pd.DataFrame:
        """For a long table's model, points that name no channel get a row for each."""
        names = map(key, with_index(points, inputs).columns)
        if self.channel_column is None or key(self.channel_column) in names:
            return points
        levels = list(dict.fromkeys(channel.level for channel in self.channels))
        repeated = points.iloc[np.repeat(np.arange(len(points)), len(levels))].copy()
        repeated[self.channel_column] = levels * len(points)
        numbered = points.index.equals(pd.RangeIndex(len(points)))
        return repeated.reset_index(drop=True) if numbered else repeated

    def _rows(self, points: pd.DataFrame, usable: Array) -> list[Array]:
        """By channel, the rows to predict."""
        if self.channel_column is None:
            return [np.flatnonzero(usable_rows(points, usable))] * len(self.channels)
        names = [str(name) for name in points.columns]
        column = points.iloc[:, find(self.channel_column, names, "the model's channel")]
        levels, known = levels_of(column), dict.fromkeys(one.level for one in self.channels)
        usable = usable_rows(points, usable & (levels != ""))
        if (unknown := usable & ~np.isin(levels, np.array(list(known)))).any():
            raise InputError(
                f"{point_at(column, unknown)} is not in the model, which has {listed(known)}."
            )
        return [np.flatnonzero(usable & (levels == one.level)) for one in self.channels]


def load(path: PathLike) -> Model:
    """A model that `Model.save` or `mogp fit` wrote. No code in or named by the file is run."""
    with archive.reading(Path(path)) as state:
        return Model(
            axes=tuple(Axis(**{**one, "columns": tuple(one["columns"])}) for one in state["axes"]),
            channels=tuple(Channel(**one) for one in state["channels"]),
            channel_column=state["channel_column"],
            fitted=state["fitted"] and restore(state["fitted"]),
            unfitted=tuple(state["unfitted"]),
        )


def check_figure(path: PathLike | None) -> None:
    """Refuse, before any work is done, a figure that could not be written."""
    if path is None:
        return
    if Path(path).suffix not in (".png", ".pdf", ".svg"):
        raise InputError(f"--plot {quoted(path)} is not valid: end it in .png, .pdf or .svg.")
    check_destination(Path(path))


def _predict(fitted: Fitted, x: Array) -> Array:
    """[3, M]. Each distinct point is predicted once, in an order that the rows do not affect."""
    if not len(x):
        return np.empty((3, 0))
    distinct, inverse = np.unique(x, axis=0, return_inverse=True)
    prediction = fitted.predict(distinct)
    values = np.array([prediction.value, prediction.lower, prediction.upper])
    if not np.isfinite(values).all():
        raise FitError("Some predictions are not finite. Try transform=none, or another kernel.")
    return values[:, inverse.ravel()]


def _mean_and_interval(values: Array) -> Array:
    """[3, 1] for a further value from the same normal distribution."""
    count = len(values)
    if count == 1 or not np.ptp(values):
        centre, reach = values[0], 0.0 if count > 1 else np.nan
    else:
        centre = values.mean()
        reach = stdtrit(count - 1, 0.975) * values.std(ddof=1) * np.sqrt(1 + 1 / count)
    return centre + np.array([[0.0], [-reach], [reach]])
