"""A fitted model that predicts and explains in its table's own columns and units.

`fit` makes a `Model`, and `load` reads a saved one. In array shapes, D is the number of inputs.
"""

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..common import Array, InputError, channel_of, logger
from ..datasets.tables import Conventions, limits
from ..datasets.tables.axes import Axis, time_axis
from ..datasets.tables.cells import point_at
from ..datasets.tables.estimates import Estimate, with_predictions
from ..datasets.tables.files.write import check_destination
from ..datasets.tables.names import Names, find, key, listed, quoted
from ..datasets.tables.observations import Channel, Observations
from ..datasets.tables.observations.columns import levels_of, usable_rows, with_index
from ..datasets.tables.points import after_end, on_grid
from ..inference import Fitted, restore
from ..inference.data import rows_by_channel
from ..inference.explain.findings import explain
from ..inference.solvers import Solver
from ..reports.explanation import Explanation
from . import archive
from .estimating import filled, given, mean_and_interval, readings, warn_if_untested, with_intervals
from .inspecting import announced
from .matching import observe_like
from .settings import require_room, unsavable

PathLike = str | os.PathLike[str]


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """What was learned from a table, ready to predict, fill other tables, explain and save.

    Get one from `fit` or `load`, and start with `predict`. It does not change once it is made. Its
    inputs are the columns that say where or when, and its channels are the measured series.
    Everyday use needs none of the attributes.

    Attributes:
        axes: The inputs, each with its columns and the way that its cells become numbers.
        channels: The measured series, each with its name and its column.
        channel_column: The column that names each row's series in a long table, or else None.
        fitted: The Gaussian process, or the average of several, that was fitted to the channels
            that vary, in their order. It is None if none varies.
        unfitted: For each channel, None if it was fitted. For one that is constant or has under
            three values, its observations [n, D + 1]: the D inputs, and then the value.

    Example:
        >>> import numpy as np
        >>> import pandas as pd
        >>> from mogp.api import fit
        >>> hour = np.arange(0, 96, 2)
        >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
        >>> model = fit(table, x="hour", kernel="lmc", Q=1)
        >>> model
        <mogp model of 'temp' along 'hour'>
        >>> [axis.name for axis in model.axes], [channel.name for channel in model.channels]
        (['hour'], ['temp'])
    """

    axes: tuple[Axis, ...]
    channels: tuple[Channel, ...]
    channel_column: str | None
    fitted: Fitted | None
    unfitted: tuple[Array | None, ...]

    def __repr__(self) -> str:
        outputs, inputs = (listed(one.name for one in part) for part in (self.channels, self.axes))
        return f"<mogp model of {outputs} along {inputs}>"

    @property
    def report(self) -> list[str]:
        """A short account of the fit, for people to read.

        Returns:
            Lines of text on what was fitted. With the default `kernel="auto"`, they say which
            models were averaged, and how the average did on hidden values beside a simple baseline.
            The list is empty if no channel varies.

        Example:
            >>> import numpy as np
            >>> import pandas as pd
            >>> from mogp.api import fit
            >>> hour = np.arange(0, 96, 2)
            >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
            >>> model = fit(table, x="hour", kernel="lmc", Q=1)
            >>> model.report  # doctest: +ELLIPSIS
            ['Fitted 48 values with the exact solver in ... steps.']
        """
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
        """Predict every output, with a 95% interval, at the places or times that you choose.

        Say where with `points`, or else with `grid`, `ahead` or both. The default kernel carries
        the trend and the seasons past the end of the data. A warning is logged if you ask for more
        than the distance at which its forecasts were tested, which is a third of the record.

        Args:
            points: A table with the model's input columns, and a row for each place or time. Its
                other columns are carried along. One that is named like an output is not used, and
                is kept as NAME_given. If the model is of a long table and the points have no
                channel column, each point gets a row for every channel.
            grid: The number of evenly spaced values along each input, over the range of the data.
                With `ahead`, it is the number of steps in the forecast.
            ahead: How far past the end of the data to forecast, by default in the data's own steps.
                Give a duration such as "90min", "2d" or "6mo" if the input holds dates or times,
                and otherwise a number in the input's units.
            conventions: How `points` writes missing values, numbers and dates, where its cells do
                not show it. See `Conventions`.
            plot: A .png, .pdf or .svg file in which to draw the data and the predictions.

        Returns:
            A copy of the points, with three columns for each output NAME. NAME is the prediction,
            and NAME_lower and NAME_upper give the range in which a new measurement would fall 95%
            of the time. They are empty in a row that lacks an input. They hold numbers, or text if
            the points came from `read_table`.

        Raises:
            InputError: If it is not said where to predict, or is said in both ways. Also if an
                input column is absent or unreadable, a channel is unknown, there are too many
                points, or `grid`, `ahead` or `plot` is not valid.
            FitError: If a prediction is not finite.

        Example:
            >>> import numpy as np
            >>> import pandas as pd
            >>> from mogp.api import fit
            >>> hour = np.arange(0, 96, 2)
            >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
            >>> model = fit(table, x="hour", kernel="lmc", Q=1)
            >>> model.predict(pd.DataFrame({"hour": [29, 41]})).round(1)
               hour  temp  temp_lower  temp_upper
            0    29  15.8        15.8        15.8
            1    41   4.2         4.2         4.2

            The intervals are this narrow because these readings have no noise. They end at hour 94,
            so a forecast of four hours has two steps.

            >>> model.predict(ahead=4)[["hour", "temp"]].round()
               hour  temp
            0  96.0  10.0
            1  98.0  13.0
        """
        check_figure(plot)
        if (points is None) == (grid is None and ahead is None):
            raise InputError("Say where to predict, in one way: POINTS, --grid N or --ahead 2d.")
        points = self.points(grid, ahead) if points is None else points
        most, fewer = self._most_values, "Predict fewer at a time."
        limits.refuse_above(most, len(points), "points to predict", fewer)
        columns = [name for axis in self.axes for name in axis.columns]
        points = self._with_levels(points, columns)
        frame = with_index(points, columns)
        inputs = np.column_stack(
            [one.read(frame, conventions or Conventions()) for one in self.axes]
        )
        rows = self._rows(frame, ~np.isnan(inputs).any(axis=1))
        limits.refuse_above(most, sum(map(len, rows)), "values to predict", fewer)
        if own := [c.column for c in self.channels if c.column in points.columns]:
            logger.warning(
                f"The points' own values of {listed(dict.fromkeys(own))} are not used, and are "
                "kept as NAME_given. mogp fill would learn from them."
            )
        warn_if_untested(self.fitted, self.axes, inputs)
        estimates = self.estimate(inputs, rows)
        if plot is not None:
            from ..reports.figures.own_data import draw_estimates

            draw_estimates(self.axes, self._data(), estimates, plot, "predicted")
        return with_predictions(points, estimates)

    def fill(
        self,
        table: pd.DataFrame,
        *,
        sigma: Names | None = None,
        conventions: Conventions | None = None,
        plot: PathLike | None = None,
    ) -> pd.DataFrame:
        """Fill a new table from its own readings, with what this model learned. Nothing is fitted.

        It suits next month's file: one that is too short to learn from, or in which a sensor was
        dead throughout. The readings that the model was fitted to are not used.

        Args:
            table: A table with the model's inputs, and any of its outputs. Other columns are
                carried along. If the model was fitted on even steps, the table needs the same step.
            sigma: Columns of known measurement errors, as for `fit`.
            conventions: How the table writes missing values, numbers and dates, where the cells do
                not show it. See `Conventions`.
            plot: A .png, .pdf or .svg file in which to draw the data and the filled values.

        Returns:
            The table with its holes filled and their 95% intervals added, as from `fill`.

        Raises:
            InputError: If an input or every output is absent, a cell cannot be read, the table has
                no readings or is too large, or its times do not suit the model.
            FitError: If a prediction is not finite.

        Example:
            >>> import numpy as np
            >>> import pandas as pd
            >>> from mogp.api import fit
            >>> hour = np.arange(0, 96, 2)
            >>> wave = np.sin(2 * np.pi * hour / 24)
            >>> table = pd.DataFrame({"hour": hour, "inside": 20 + wave, "outside": 10 + 6 * wave})
            >>> model = fit(table, x="hour", kernel="lmc", Q=1)
            >>> later = table[:12].assign(hour=hour[:12] + 720)
            >>> later.loc[3, "outside"] = np.nan
            >>> model.fill(later).loc[2:4, ["hour", "outside"]].round()
               hour  outside
            2   724     15.0
            3   726     16.0
            4   728     15.0
        """
        check_figure(plot)
        about = self.axes, self.channels, self.channel_column
        found = announced(observe_like(table, *about, sigma, conventions or Conventions()))
        return filled(found, lambda holes: self._estimate_in(found, holes), plot)

    def explain(self, plot: PathLike | None = None) -> Explanation:
        """Describe the data's cycles, trends and noise, and which channels agree or lead others.

        Only a model that can learn delays, such as `kernel="auto"` or `kernel="mosm"`, can find
        that one channel leads another. A lead is a shift in time, and no proof of a cause.

        Args:
            plot: A .png, .pdf or .svg file in which to draw each channel's spectrum (how much it
                varies at each period) and the coherence of pairs (how closely they agree at each).

        Returns:
            An `Explanation`, which prints as plain sentences. Its `findings` are the same facts as
            a list of dicts, in which lengths along dates or times are in seconds. Its
            `render(form)` gives "table", "md", "latex", "csv" or "json".

        Raises:
            InputError: If no channel varies, or the name of the plot is not valid.

        Example:
            >>> import numpy as np
            >>> import pandas as pd
            >>> from mogp.api import fit
            >>> hour = np.arange(0, 96, 2)
            >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
            >>> model = fit(table, x="hour", kernel="lmc", Q=1)
            >>> explanation = model.explain()
            >>> print(explanation)  # doctest: +ELLIPSIS
            Periods
              A cycle repeats every 24 along hour. Its share of the variance is ...% in temp.
            <BLANKLINE>
            Trends
              There is no clear rise or fall in temp.
            <BLANKLINE>
            Noise
              temp has noise of ±...
            >>> first = explanation.findings[0]
            >>> first["finding"], first["channel"], round(first["value"])
            ('period', 'temp', 24)
        """
        check_figure(plot)
        if self.fitted is None:
            raise InputError("No channel of this model varies, so there is nothing to explain.")
        names = [self.channels[number].name for number in self._fitted_channels]
        units = [self.channels[number].unit for number in self._fitted_channels]
        found = explain(self.fitted.spectral, time_axis(self.axes))
        explanation = Explanation(**vars(found), axes=self.axes, names=names, units=units)
        if plot is not None:
            from ..reports.figures.own_data_spectra import draw_spectra

            draw_spectra(self.fitted.spectral, explanation, plot)
        return explanation

    def save(self, path: PathLike) -> None:
        """Write the model to a file, for `load` or `mogp predict` to read.

        The file includes the values that the model was fitted to, so share it only as you would
        share them.

        Args:
            path: The file to write, whose name usually ends in .mogp. An existing file is replaced,
                and missing folders are made.

        Returns:
            None. The file is written whole or not at all.

        Raises:
            InputError: If `load` would refuse the file: the model is too large, or cannot predict
                without a kernel or a solver from outside mogp.
            OSError: If the file cannot be written.

        Example:
            >>> import numpy as np
            >>> import pandas as pd
            >>> from mogp.api import fit, load
            >>> hour = np.arange(0, 96, 2)
            >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
            >>> fit(table, x="hour", kernel="lmc", Q=1).save("weather.mogp")
            >>> load("weather.mogp")
            <mogp model of 'temp' along 'hour'>
        """
        fitted = self.fitted and self.fitted.state()
        if fitted:
            try:
                restore(fitted)
            except InputError as error:
                raise unsavable(str(error)) from error
        state = {
            "axes": [asdict(axis) for axis in self.axes],
            "channels": [asdict(channel) for channel in self.channels],
            "channel_column": self.channel_column,
            "fitted": fitted,
            "unfitted": self.unfitted,
        }
        archive.write(Path(path), state)

    def points(self, grid: int | None, ahead: str | float | None) -> pd.DataFrame:
        """Return the points that `predict` would use for `grid` and `ahead`, without predicting.

        Args:
            grid: The number of evenly spaced values along each input, over the range of the data.
                With `ahead`, it is the number of steps in the forecast, or None for the data's own
                steps.
            ahead: How far past the end of the data to go, as for `predict`, or None for a grid over
                the data.

        Returns:
            A table with the model's input columns, which you can edit and pass to `predict`. A grid
            has every combination of the inputs' values. A forecast repeats its steps at each place
            in the data, if there are inputs besides the time.

        Raises:
            InputError: If both arguments are None, either is not valid, or there would be too many
                points. `ahead` needs a single input, or exactly one that is a time.

        Example:
            >>> import numpy as np
            >>> import pandas as pd
            >>> from mogp.api import fit
            >>> hour = np.arange(0, 96, 2)
            >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
            >>> model = fit(table, x="hour", kernel="lmc", Q=1)
            >>> model.points(grid=3, ahead=None)["hour"].tolist()
            [0.0, 47.0, 94.0]
            >>> model.points(grid=None, ahead=6)["hour"].tolist()
            [96.0, 98.0, 100.0]
        """
        inputs = np.vstack(self._data())[:, :-1]
        if ahead is None:
            return on_grid(self.axes, inputs, grid or 0, self._most_values)
        return after_end(self.axes, inputs, ahead, grid, self._most_values)

    def estimate(self, inputs: Array, rows: Sequence[Array]) -> list[Estimate]:
        """Predict each channel at points of its own, from arrays instead of a table.

        `predict` and `fill` are built on this, and are easier to use.

        Args:
            inputs: M points [M, D], with a column for each of the D inputs in `axes`. A date or a
                time is given in seconds since its axis's `origin`.
            rows: For each of `channels`, an integer array of the rows of `inputs` to predict.

        Returns:
            An `Estimate` for each channel. For m rows, its `values` [3, m] are the predictions, and
            then the lower and the upper ends of their 95% intervals.

        Raises:
            InputError: If a fitted channel's points have the wrong number of inputs, or are not
                finite.
            FitError: If a prediction is not finite.

        Example:
            >>> import numpy as np
            >>> import pandas as pd
            >>> from mogp.api import fit
            >>> hour = np.arange(0, 96, 2)
            >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
            >>> model = fit(table, x="hour", kernel="lmc", Q=1)
            >>> inputs = np.array([[29.0], [35.0], [41.0]])
            >>> (estimate,) = model.estimate(inputs, rows=[np.array([0, 2])])
            >>> value, lower, upper = estimate.values
            >>> estimate.channel.name, value.round(1).tolist()
            ('temp', [15.8, 4.2])
        """
        values = {
            number: np.repeat(mean_and_interval(data[:, -1]), len(rows[number]), axis=1)
            for number, data in enumerate(self.unfitted)
            if data is not None
        }
        if self.fitted is not None:
            wanted = [rows[number] for number in self._fitted_channels]
            counts = [len(part) for part in wanted]
            channel = np.repeat(np.arange(len(wanted)), counts)
            found = with_intervals(
                self.fitted, np.column_stack([inputs[np.hstack(wanted)], channel])
            )
            parts = np.hsplit(found, np.cumsum(counts)[:-1])
            values |= dict(zip(self._fitted_channels, parts, strict=True))
        return [
            Estimate(channel, rows[number], inputs[rows[number]], values[number])
            for number, channel in enumerate(self.channels)
        ]

    def _estimate_in(self, table: Observations, holes: list[Array]) -> list[Estimate]:
        """Estimate the rows `holes` of each of a new table's series, from its own readings."""
        fitted, unfitted = self.fitted, list(self.unfitted)
        rows = [np.empty(0, dtype=int)] * len(self.channels)
        for series, own in zip(table.series, holes, strict=True):
            number = self.channels.index(series.channel)
            rows[number] = own
            if unfitted[number] is not None and series.observed.any():
                unfitted[number] = readings(table, series)
        if fitted is not None and any(len(rows[number]) for number in self._fitted_channels):
            fitted = given(fitted, [self.channels[n] for n in self._fitted_channels], table)
            sizes = len(fitted.log), len(fitted.spectral.y), sum(map(len, holes))
            require_room(fitted.spectral.solver, *sizes)
        found = replace(self, fitted=fitted, unfitted=tuple(unfitted)).estimate(table.inputs, rows)
        return [found[self.channels.index(series.channel)] for series in table.series]

    @property
    def _most_values(self) -> int:
        return (self.fitted.spectral.solver if self.fitted else Solver).most_values

    @property
    def _fitted_channels(self) -> list[int]:
        return [number for number, data in enumerate(self.unfitted) if data is None]

    def _data(self) -> list[Array]:
        """Return each channel's observations [n, D + 1]: their inputs, and then their value."""
        data = dict(enumerate(self.unfitted))
        if self.fitted is not None:
            x, y = self.fitted.spectral.x, self.fitted.spectral.y
            both, channel = np.column_stack([x[:, :-1], y]), channel_of(x)
            groups = rows_by_channel(channel, len(self._fitted_channels))
            data |= {n: both[rows] for n, rows in zip(self._fitted_channels, groups, strict=True)}
        return [part for part in data.values() if part is not None]

    def _with_levels(self, points: pd.DataFrame, inputs: Sequence[str]) -> pd.DataFrame:
        """Repeat each point for every channel of a long table, unless the points name theirs."""
        names = map(key, with_index(points, inputs).columns)
        if self.channel_column is None or key(self.channel_column) in names:
            return points
        levels = list(dict.fromkeys(channel.level for channel in self.channels))
        repeated = points.iloc[np.repeat(np.arange(len(points)), len(levels))].copy()
        repeated[self.channel_column] = levels * len(points)
        numbered = points.index.equals(pd.RangeIndex(len(points)))
        return repeated.reset_index(drop=True) if numbered else repeated

    def _rows(self, points: pd.DataFrame, usable: Array) -> list[Array]:
        """Return, for each channel, the positions of the rows at which to predict it."""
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
    """Read a model that `Model.save` or `mogp fit` wrote.

    No code that the file holds is run, and no class from outside mogp is imported for it.

    Args:
        path: The model's file.

    Returns:
        A `Model` that gives the same predictions as the one that was saved.

    Raises:
        InputError: If the file cannot be read, is not a model, is damaged or too large, has a
            newer format, or cannot predict without code from outside mogp.

    Example:
        >>> import numpy as np
        >>> import pandas as pd
        >>> from mogp.api import fit, load
        >>> hour = np.arange(0, 96, 2)
        >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
        >>> fit(table, x="hour", kernel="lmc", Q=1).save("weather.mogp")
        >>> model = load("weather.mogp")
        >>> model.predict(pd.DataFrame({"hour": [29]}))[["hour", "temp"]].round(1)
           hour  temp
        0    29  15.8
    """
    with archive.reading(Path(path)) as state:
        return Model(
            axes=tuple(map(Axis.restored, state["axes"])),
            channels=tuple(Channel(**one) for one in state["channels"]),
            channel_column=state["channel_column"],
            fitted=state["fitted"] and restore(state["fitted"]),
            unfitted=tuple(state["unfitted"]),
        )


def check_figure(path: PathLike | None) -> None:
    """Raise `InputError` unless the path is None, or a .png, .pdf or .svg that can be written.

    Call it before fitting, so that a bad name does not waste the work.
    """
    if path is None:
        return
    if Path(path).suffix not in (".png", ".pdf", ".svg"):
        raise InputError(f"--plot {quoted(path)} is not valid: end it in .png, .pdf or .svg.")
    check_destination(Path(path))
