"""A fitted model that predicts and explains in its table's own columns and units.

`fit` makes a `Model`, and `load` reads a saved one. In array shapes, D is the number of inputs.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import pandas as pd

from ..common import Array, InputError, logger
from ..common.kinds import TOTAL, Kind
from ..inference.solvers import Solver
from ..models import Fitted, restore
from ..models.entry import as_predictor
from ..models.transforms import Chain, Globe
from ..models.treated import Treated
from ..reports.explanation import Explanation
from ..reports.summary import model_sheet
from ..tables import Conventions, limits
from ..tables.axes import Axis
from ..tables.estimates import Estimate, check_samples, with_draws, with_predictions
from ..tables.names import Names, listed, split
from ..tables.observations import Channel, Observations
from ..tables.observations.columns import with_index
from ..tables.points import after_end, on_grid
from ..tables.values.listed import FaultList
from ..tables.values.recognition import require_possible
from ..tables.values.stated import Ranges, checked_ranges
from . import archive
from .estimating import (
    given,
    predicted,
    readings,
    tell_if_far,
    tell_of_extremes,
    unfitted_values,
    warn_if_untested,
)
from .explaining import explained
from .filling import PathLike, Wanted, check_figure, chosen, filled
from .inspecting import announced
from .matching import observe_like, ranges_for, rows_to_predict, with_levels
from .screening import Screening
from .settings import require_room, unsavable


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """What was learned from a table, ready to predict, fill other tables, explain and save.

    Get one from `fit` or `load`, and start with `predict`. It does not change once it is made. Its
    inputs are the columns that say where or when, and its channels are the measured series.
    Everyday use needs none of the attributes.

    Attributes:
        axes: The inputs, each with its columns and the way that its cells become numbers.
        channels: The measured series, each with its name and its column.
        channel_column: The column that names each row's series in a long table, or else None. The
            names of several are joined by commas.
        fitted: The Gaussian process, or the average of several, that was fitted to the channels
            that vary, in their order. It is None if none varies.
        unfitted: For each channel, None if it was fitted. For one that is constant or has under
            three values, its observations [n, D + 1]: the D inputs, and then the value.
        kinds: For each channel, whether it is a number, an angle or a running total, and its
            bounds and likelihood.
        treatment: How the channels that vary were recoded for `fitted`, which holds an angle as
            its cosine and sine, and a total as its rate. It is None if none varies.
        conventions: How its table was read, with the missing-value codes that were found there. It
            is None in a model of format 1 or 2.
        valid: The valid ranges that it was fitted with, by name. They hold for new tables too.

    Examples:
        >>> import numpy as np
        >>> import pandas as pd
        >>> from mogp.api import fit
        >>> hour = np.arange(0, 96, 2)
        >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
        >>> model = fit(table, x="hour")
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
    kinds: tuple[Kind, ...] = ()
    treatment: Chain | None = None
    conventions: Conventions | None = None
    valid: Ranges = field(default_factory=dict)

    def __post_init__(self) -> None:
        # A model of format 1 has neither.
        object.__setattr__(self, "kinds", self.kinds or (Kind(),) * len(self.channels))
        if self.fitted is not None and self.treatment is None:
            object.__setattr__(self, "treatment", Chain(panel=as_predictor(self.fitted).panel))

    def __repr__(self) -> str:
        outputs, inputs = (listed(one.name for one in part) for part in (self.channels, self.axes))
        return f"<mogp model of {outputs} along {inputs}>"

    def _repr_html_(self) -> str:
        """Return the summary that a notebook shows."""
        channels = list(zip(self.channels, self.kinds, self._data(), strict=True))
        return model_sheet(self.axes, channels, self.report).html()

    @property
    def report(self) -> list[str]:
        """A short account of the fit, for people to read.

        Returns:
            Lines of text on what was fitted. With the default `kernel="auto"`, they say which
            models were averaged, and how the average did on hidden values beside a simple baseline.
            The list is empty if no channel varies.

        Examples:
            >>> import numpy as np
            >>> import pandas as pd
            >>> from mogp.api import fit
            >>> hour = np.arange(0, 96, 2)
            >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
            >>> model = fit(table, x="hour")
            >>> model.report[0]  # doctest: +ELLIPSIS
            'kernel=auto hid ... observed values in ... gaps, and chose this average:'
        """
        return list(self.fitted.report) if self.fitted else []

    def predict(
        self,
        points: pd.DataFrame | None = None,
        *,
        grid: int | None = None,
        ahead: str | float | None = None,
        conventions: Conventions | None = None,
        level: float = 0.95,
        samples: int | None = None,
        seed: int = 0,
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
            level: The probability that an interval holds its value.
            samples: A number of joint draws at all the points, to return in place of the intervals.
            seed: Fixes those draws.
            plot: A .png, .pdf or .svg file in which to draw the data and the predictions.

        Returns:
            A copy of the points, with three columns for each output NAME. NAME is the prediction,
            and NAME_lower and NAME_upper give the range in which a new measurement would fall 95%
            of the time. They are empty in a row that lacks an input. They hold numbers, or text if
            the points came from `read_table`. With `samples`, it is that many copies of the points,
            each with one draw of every NAME, under a first column "sample" that counts from 1.

        Raises:
            InputError: If it is not said where to predict, or is said in both ways. Also if an
                input column is absent or unreadable, a channel is unknown, there are too many
                points, or another argument is not valid.
            FitError: If a prediction is not finite.

        Examples:
            >>> import numpy as np
            >>> import pandas as pd
            >>> from mogp.api import fit
            >>> hour = np.arange(0, 96, 2)
            >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
            >>> model = fit(table, x="hour")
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
        Wanted(level, samples, seed, plot)
        if (points is None) == (grid is None and ahead is None):
            raise InputError("Say where to predict, in one way: POINTS, --grid N or --ahead 2d.")
        points = self.points(grid, ahead) if points is None else points
        most, fewer = self._most_values, "Predict fewer at a time."
        limits.refuse_above(most, len(points), "points to predict", fewer)
        columns = [name for axis in self.axes for name in axis.columns]
        points = with_levels(points, columns, self.channels, self.channel_column)
        frame = with_index(points, columns + split(self.channel_column, []))
        conventions = (conventions or Conventions()).after(self.conventions)
        inputs = np.column_stack([one.read(frame, conventions) for one in self.axes])
        rows = rows_to_predict(frame, inputs, self.channels, self.channel_column)
        check_samples(points, samples or 0, sum(map(len, rows)))
        limits.refuse_above(most, sum(map(len, rows)), "values to predict", fewer)
        if own := [c.column for c in self.channels if c.column in points.columns]:
            logger.warning(
                f"The points' own values of {listed(dict.fromkeys(own))} are not used, and are "
                "kept as NAME_given. mogp fill would learn from them."
            )
        warn_if_untested(self._treated, self.axes, inputs)
        estimates = self.estimate(inputs, rows, level=level, samples=samples, seed=seed)
        for estimate, kind in zip(estimates, self.kinds, strict=True):
            tell_of_extremes(estimate, kind)
        if plot is not None:
            from ..reports.figures.own_data import Drawn, draw_estimates

            channels = list(map(Drawn, self._data(), estimates, self.kinds))
            draw_estimates(self.axes, channels, plot, "predicted", level, self._sphere)
        if samples:
            return with_draws(points, estimates, samples)
        return with_predictions(points, estimates)

    def fill(
        self,
        table: pd.DataFrame,
        *,
        sigma: Names | None = None,
        conventions: Conventions | None = None,
        outliers: str = "keep",
        valid: Ranges | None = None,
        drop: FaultList | None = None,
        audit: bool = False,
        only: Names | None = None,
        every: str | float | None = None,
        max_gap: str | float | None = None,
        level: float = 0.95,
        samples: int | None = None,
        seed: int = 0,
        plot: PathLike | None = None,
        output: PathLike | None = None,
    ) -> pd.DataFrame:
        """Fill a new table from its own readings, with what this model learned. Nothing is fitted.

        It suits next month's file: one that is too short to learn from, or in which a sensor was
        dead throughout. The readings that the model was fitted to are not used. Its missing-value
        codes, bounds, angles and totals are, but a bound that was only recognised gives way if a
        new reading passes it.

        Args:
            table: A table with the model's inputs, and any of its outputs. Other columns are
                carried along. If the model was fitted on even steps, the table needs the same step.
            sigma: Columns of known measurement errors, as for `fit`.
            conventions: How the table writes missing values, numbers and dates, where the cells do
                not show it. See `Conventions`.
            outliers: What to do with gross faults, as for `fill`.
            valid: Valid ranges, as for `fill`. They are added to those of the fit, and win.
            drop: A list of faults from `check`, or the path of one. Its stretches become holes.
            audit: Whether to add NAME_status and NAME_raw for each output, as for `fill`.
            only: The column to fill, or a list of them, as for `fill`.
            every: A step, such as "1h", at which to add the rows that the table lacks.
            max_gap: The longest gap to fill, such as "6h".
            level: The probability that an interval holds its value.
            samples: A number of joint draws of all the holes, to return in place of the intervals.
            seed: Fixes those draws.
            plot: A .png, .pdf or .svg file in which to draw the data and the filled values.
            output: A file to write the result to, as for `fill`.

        Returns:
            The table with its holes filled and their 95% intervals added, as from `fill`.

        Raises:
            InputError: If an input or every output is absent, a cell cannot be read, the table has
                no readings or is too large, or its times do not suit the model.
            FitError: If a prediction is not finite.

        Examples:
            >>> import numpy as np
            >>> import pandas as pd
            >>> from mogp.api import fit
            >>> hour = np.arange(0, 96, 2)
            >>> wave = np.sin(2 * np.pi * hour / 24)
            >>> table = pd.DataFrame({"hour": hour, "inside": 20 + wave, "outside": 10 + 6 * wave})
            >>> model = fit(table, x="hour")
            >>> later = table[:12].assign(hour=hour[:12] + 720)
            >>> later.loc[3, "outside"] = np.nan
            >>> model.fill(later).loc[2:4, ["hour", "outside"]].round()
               hour  outside
            2   724     15.0
            3   726     16.0
            4   728     15.0
        """
        wanted = Wanted(level, samples, seed, plot, only=only, output=output, audit=audit)
        screening = Screening(outliers, valid, drop, conventions)
        return self._fill(table, wanted, sigma, screening, every, max_gap)

    def _fill(
        self,
        table: pd.DataFrame,
        wanted: Wanted,
        sigma: Names | None,
        screening: Screening,
        every: str | float | None,
        max_gap: str | float | None,
    ) -> pd.DataFrame:
        """Do the work of `fill`, and of `Imputer.transform`."""
        about = self.axes, self.channels, self.channel_column
        conventions = screening.conventions or Conventions()
        found = observe_like(table, *about, sigma, conventions, self.conventions, self._usual)
        found = announced(found, screening.outliers)
        valid = ranges_for(found, self.valid) | checked_ranges(screening.valid or {}, "valid")
        found, invalid = replace(screening, valid=valid).stated(found)
        kinds = [self.kinds[self.channels.index(series.channel)] for series in found.series]
        require_possible(found, kinds)
        found = screening.screened(found, kinds, invalid)
        estimate = partial(self._estimate_in, wanted)
        return filled(found, kinds, self._sphere, estimate, wanted, every, max_gap)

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

        Examples:
            >>> import numpy as np
            >>> import pandas as pd
            >>> from mogp.api import fit
            >>> hour = np.arange(0, 96, 2)
            >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
            >>> model = fit(table, x="hour")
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
        if self._treated is None:
            raise InputError("No channel of this model varies, so there is nothing to explain.")
        own = [self.channels[number] for number in self._fitted_channels]
        explanation = explained(self._treated, self.axes, own)
        if plot is not None:
            from ..reports.figures.own_data_spectra import draw_spectra

            process = self._treated.fitted.spectral
            draw_spectra(getattr(process, "hidden", process), explanation, plot)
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

        Examples:
            >>> import numpy as np
            >>> import pandas as pd
            >>> from mogp.api import fit, load
            >>> hour = np.arange(0, 96, 2)
            >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
            >>> fit(table, x="hour").save("weather.mogp")
            >>> load("weather.mogp")
            <mogp model of 'temp' along 'hour'>
        """
        treated = self._treated.state() if self._treated else {"fitted": None}
        if treated["fitted"]:
            try:
                restore(treated["fitted"])
            except InputError as error:
                raise unsavable(str(error)) from error
        state = {
            "axes": [asdict(axis) for axis in self.axes],
            "channels": [asdict(channel) for channel in self.channels],
            "channel_column": self.channel_column,
            "unfitted": self.unfitted,
            "kinds": [asdict(kind) for kind in self.kinds],
            "conventions": self.conventions and asdict(self.conventions),
            "valid": dict(self.valid),
            **treated,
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

        Examples:
            >>> import numpy as np
            >>> import pandas as pd
            >>> from mogp.api import fit
            >>> hour = np.arange(0, 96, 2)
            >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
            >>> model = fit(table, x="hour")
            >>> model.points(grid=3, ahead=None)["hour"].tolist()
            [0.0, 47.0, 94.0]
            >>> model.points(grid=None, ahead=6)["hour"].tolist()
            [96.0, 98.0, 100.0]
        """
        inputs = np.vstack(self._data())[:, :-1]
        if ahead is None:
            points = on_grid(self.axes, inputs, grid or 0, self._most_values)
        else:
            points = after_end(self.axes, inputs, ahead, grid, self._most_values)
        if globe := self._globe:
            east = self.axes[globe.east].name
            points[east] = globe.written(points[east].to_numpy())
        return points

    def estimate(
        self,
        inputs: Array,
        rows: Sequence[Array],
        *,
        level: float = 0.95,
        samples: int | None = None,
        seed: int = 0,
    ) -> list[Estimate]:
        """Predict each channel at points of its own, from arrays instead of a table.

        `predict` and `fill` are built on this, and are easier to use.

        Args:
            inputs: M points [M, D], with a column for each of the D inputs in `axes`. A date or a
                time is given in seconds since its axis's `origin`.
            rows: For each of `channels`, an integer array of the rows of `inputs` to predict.
            level: The probability that an interval holds its value.
            samples: A number of joint draws to make too.
            seed: Fixes those draws.

        Returns:
            An `Estimate` for each channel. For m rows, its `values` [3, m] are the predictions, and
            then the lower and the upper ends of their intervals. Its `draws` are [samples, m].

        Raises:
            InputError: If a fitted channel's points have the wrong number of inputs, or are not
                finite.
            FitError: If a prediction is not finite.

        Examples:
            >>> import numpy as np
            >>> import pandas as pd
            >>> from mogp.api import fit
            >>> hour = np.arange(0, 96, 2)
            >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
            >>> model = fit(table, x="hour")
            >>> inputs = np.array([[29.0], [35.0], [41.0]])
            >>> (estimate,) = model.estimate(inputs, rows=[np.array([0, 2])])
            >>> value, lower, upper = estimate.values
            >>> estimate.channel.name, value.round(1).tolist()
            ('temp', [15.8, 4.2])
        """
        Wanted(level, samples, seed)
        values, rng = dict[int, Array](), np.random.default_rng(seed)
        for number, data in enumerate(self.unfitted):
            if data is not None:
                kind, own = self.kinds[number], inputs[rows[number]]
                values[number] = unfitted_values(data, kind, own, level, samples or 0, rng)
        if self._treated and any(len(rows[number]) for number in self._fitted_channels):
            wanted = [rows[number] for number in self._fitted_channels]
            counts = [len(part) for part in wanted]
            x = np.column_stack([inputs[np.hstack(wanted)], np.repeat(range(len(counts)), counts)])
            found = predicted(self._treated, self.axes, x, level, samples or 0, seed)
            parts = np.hsplit(self._treated.written(x, found), np.cumsum(counts)[:-1])
            values |= dict(zip(self._fitted_channels, parts, strict=True))
        estimates = []
        for number, (channel, own) in enumerate(zip(self.channels, rows, strict=True)):
            found = values.get(number, np.empty((3 + (samples or 0), 0)))
            interval = found[:3]
            draws = found[3:] if samples else None
            how = self.kinds[number].form == TOTAL, self.kinds[number].likelihood
            estimates.append(Estimate(channel, own, inputs[own], interval, draws, *how))
        return estimates

    def _estimate_holes(self, inputs: Array, rows: list[Array], wanted: Wanted) -> list[Estimate]:
        """Return the estimates of a table's holes, and warn of any far outside their record."""
        found = self.estimate(
            inputs, rows, level=wanted.level, samples=wanted.samples, seed=wanted.seed
        )
        if self._treated:
            for own, number in enumerate(self._fitted_channels):
                tell_if_far(found[number], self._treated, own, self.axes)
        return found

    def _estimate_in(
        self, wanted: Wanted, table: Observations, holes: list[Array]
    ) -> list[Estimate]:
        """Estimate the rows `holes` of each of a new table's series, from its own readings."""
        blind = wanted.blind and not any(series.observed.any() for series in table.series)
        unfitted = list(self.unfitted)
        kinds = list(self.kinds)
        rows = [np.empty(0, dtype=int)] * len(self.channels)
        for series, own, shown in zip(table.series, holes, chosen(table, wanted.only), strict=True):
            number = self.channels.index(series.channel)
            rows[number] = own if shown else own[:0]
            kinds[number] = kinds[number].admitting(series.values)
            if unfitted[number] is not None and series.observed.any():
                unfitted[number] = readings(table, series)
            elif shown and kinds[number].form == TOTAL and not (blind or series.observed.any()):
                rows[number] = own[:0]
                name = listed([series.channel.name])
                logger.warning(f"Left {name} empty: a running total needs a reading to start from.")
        model = replace(self, unfitted=tuple(unfitted), kinds=tuple(kinds))
        asked = any(len(rows[number]) for number in self._fitted_channels)
        if self._treated and asked and not blind:
            own_channels = [self.channels[number] for number in self._fitted_channels]
            treated = given(self._treated, own_channels, table)
            # The fit has accepted its channels already.
            require_room(treated.predictor.solver, 0, len(treated.panel.y), sum(map(len, holes)))
            model = replace(model, fitted=treated.fitted, treatment=treated.treatment)
        found = model._estimate_holes(table.inputs, rows, wanted)
        return [found[self.channels.index(series.channel)] for series in table.series]

    @cached_property
    def _treated(self) -> Treated | None:
        if self.fitted is None or self.treatment is None:
            return None
        return Treated(self.treatment, self.fitted)

    @cached_property
    def _usual(self) -> dict[str, Array]:
        """The readings of each output column."""
        parts: dict[str, list[Array]] = {}
        for channel, data in zip(self.channels, self._data(), strict=True):
            parts.setdefault(channel.column, []).append(data[:, -1])
        return {name: np.concatenate(own) for name, own in parts.items()}

    @property
    def _globe(self) -> Globe | None:
        return self.treatment.find(Globe) if self.treatment else None

    @property
    def _sphere(self) -> tuple[int, int] | None:
        return (self._globe.east, self._globe.north) if self._globe else None

    @property
    def _most_values(self) -> int:
        return (self.fitted.solver if self.fitted else Solver).most_values

    @property
    def _fitted_channels(self) -> list[int]:
        return [number for number, data in enumerate(self.unfitted) if data is None]

    def _data(self) -> list[Array]:
        """Return each channel's observations [n, D + 1]: their inputs, and then their value."""
        data = dict(enumerate(self.unfitted))
        traces = self._treated.panel.traces if self._treated else []
        for number, own in zip(self._fitted_channels, traces, strict=True):
            inputs = self._globe.joined(own.inputs) if self._globe else own.inputs
            data[number] = np.column_stack([inputs, own.values])
        return [part for part in data.values() if part is not None]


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

    Examples:
        >>> import numpy as np
        >>> import pandas as pd
        >>> from mogp.api import fit, load
        >>> hour = np.arange(0, 96, 2)
        >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
        >>> fit(table, x="hour").save("weather.mogp")
        >>> model = load("weather.mogp")
        >>> model.predict(pd.DataFrame({"hour": [29]}))[["hour", "temp"]].round(1)
           hour  temp
        0    29  15.8
    """
    with archive.reading(Path(path)) as state:
        treated = Treated.restore(state) if state["fitted"] else None
        return Model(
            axes=tuple(map(Axis.restored, state["axes"])),
            channels=tuple(Channel(**one) for one in state["channels"]),
            channel_column=state["channel_column"],
            fitted=treated.fitted if treated else None,
            unfitted=tuple(state["unfitted"]),
            kinds=tuple(Kind(**one) for one in state.get("kinds", ())),
            treatment=treated.treatment if treated else None,
            conventions=Conventions(**state["conventions"]) if state.get("conventions") else None,
            valid=checked_ranges(state.get("valid", {}), "valid"),
        )
