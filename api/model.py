"""A fitted model that predicts and explains in its table's own columns and units.

`fit` makes a `Model`, and `load` reads a saved one. In array shapes, D is the number of inputs.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..common import Array, InputError
from ..common.findings import Caution, recording
from ..common.kinds import TOTAL, Kind
from ..inference.solvers import Solver
from ..models import Ensemble, Fitted, restore
from ..models.entry import as_predictor
from ..models.network import Network
from ..models.transforms import Chain, Globe
from ..models.treated import Treated
from ..reports.drawn import Drawn
from ..reports.explanation import Explanation
from ..reports.summary import model_sheet
from ..tables import Conventions, limits
from ..tables.axes import Axis, time_axis
from ..tables.estimates import Estimate, check_samples, with_draws, with_predictions
from ..tables.gaps.absent import Pace
from ..tables.names import Names, listed, split
from ..tables.observations import Channel, Observations
from ..tables.observations.columns import with_index
from ..tables.periods import edges_of
from ..tables.points import after_end, following_times, on_grid
from ..tables.schedule import Timetable
from ..tables.values.listed import FaultList
from ..tables.values.recognition import require_possible
from ..tables.values.stated import Ranges, checked_ranges
from . import archive
from .accounting import accounted, described
from .answers import Answer, delivered
from .driving import Table, for_outputs, with_new_values
from .estimating import (
    backtests,
    given,
    readings,
    tell_if_far,
    tell_of_extremes,
    unfitted_values,
    warn_if_untested,
)
from .explaining import explained
from .filling import filled
from .inspecting import announced
from .joint import Estimated, Joint
from .mapping import Where, answer_at, points_at
from .matching import observe_like, ranges_for, rows_to_predict, with_levels
from .placing import FEWEST, Asked, Networks, predicted_together
from .screening import Screening
from .settings import require_room, unsavable
from .summing import Record, by_period, check_periods
from .wanted import PathLike, Per, Wanted, check_figure

FEWER = "Predict fewer at a time."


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
        networks: Its stations' places, and its models of the places between them, or None.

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
    networks: Networks | None = None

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
        networks = self.networks.each if self.networks else ()
        tests = [line for one in networks for finding in one.findings for line in finding.lines()]
        return [*self.fitted.report, *tests] if self.fitted else []

    @property
    def drivers(self) -> list[str]:
        """The columns that drive the outputs.

        Returns:
            Their names, which later tables have to give them too. It is empty if there are none.

        Examples:
            >>> import numpy as np
            >>> import pandas as pd
            >>> from mogp.api import fit
            >>> rain = np.random.default_rng(0).exponential(size=30)
            >>> table = pd.DataFrame({"day": range(30), "rain": rain, "flow": 2 + rain})
            >>> fit(table, x="day", drivers="rain").drivers
            ['rain']
        """
        drivers = self._treated.panel.drivers if self._treated else ()
        return list(dict.fromkeys(one.column for one in drivers))

    def predict(
        self,
        points: pd.DataFrame | None = None,
        *,
        grid: int | None = None,
        ahead: str | float | None = None,
        at: Names | None = None,
        places: Table | None = None,
        drivers_file: Table | None = None,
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

        A model that knows its stations' places also predicts where there is none: at `points` that
        have coordinates, at `places`, or on the map of a `grid`. The times are those of `points`,
        `at` or `ahead`. By default they are the whole record's, or for a map the last.

        Args:
            points: A table with the model's input columns, and a row for each place or time. Its
                other columns are carried along. One that is named like an output is not used, and
                is kept as NAME_given. One that is named like a driver gives its values after the
                last reading. If the model is of a long table and the points have no
                channel column, each point gets a row for every channel.
            grid: The number of evenly spaced values along each input, over the range of the data.
                With `ahead`, it is the number of steps in the forecast.
            ahead: How far past the end of the data to forecast, by default in the data's own steps.
                Give a duration such as "90min", "2d" or "6mo" if the input holds dates or times,
                and otherwise a number in the input's units.
            at: A time to predict at, or a list of them.
            places: A table of new places, or its path, with coordinates as the stations have them.
            drivers_file: A table of the drivers' later values, or its path. The model has their
                past, and forecasts any that it is not given.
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
        wanted = Wanted(level, samples, seed, plot)
        found = self._predict(points, grid, ahead, wanted, drivers_file, conventions, at, places)
        return delivered(found, wanted)

    @accounted
    def forecast(
        self,
        table: pd.DataFrame,
        *,
        ahead: str | float,
        sigma: Names | None = None,
        drivers_file: Table | None = None,
        conventions: Conventions | None = None,
        outliers: str = "keep",
        valid: Ranges | None = None,
        drop: FaultList | None = None,
        only: Names | None = None,
        per: str | float | None = None,
        sum: Names | None = None,
        mean: Names | None = None,
        level: float = 0.95,
        samples: int | None = None,
        seed: int = 0,
        plot: PathLike | None = None,
        output: PathLike | None = None,
        report: PathLike | None = None,
    ) -> pd.DataFrame:
        """Forecast what follows a table of new readings, with what this model learned.

        Nothing is fitted, but for drivers that have to be estimated. The table may be the whole
        record or just its newest rows: the model's own readings from before its start are used too.

        Args:
            table: A table with the model's inputs, any of its outputs, and any of its drivers.
            ahead: How far past the last reading to go, as for `forecast`.
            sigma: Columns of known measurement errors, as for `fit`.
            drivers_file: A table of the drivers' newer values, or its path.
            conventions: How the table writes its values. See `Conventions`.
            outliers: What to do with gross faults, as for `fill`.
            valid: Valid ranges, as for `fill`. They are added to those of the fit, and win.
            drop: A list of faults from `check`, or the path of one. Its stretches become holes.
            only: The column to forecast, or a list of them.
            per: The length of a period, such as "1mo", to get a row for each, as for `forecast`.
            sum: The column to add up in each period, or a list of them.
            mean: The column to average in each period, or a list of them.
            level: The probability that an interval holds its value.
            samples: A number of joint draws, to return in place of the intervals.
            seed: Fixes those draws.
            plot: A .png, .pdf or .svg file in which to draw the last readings and the forecast.
            output: A file to write the result to.
            report: An .html file to give an account of the work in, as for `fill`.

        Returns:
            The rows after the last reading, as from `forecast`.

        Raises:
            InputError: As for `Model.fill`, or if `ahead` is not valid.
            FitError: If a prediction is not finite.

        Examples:
            >>> import numpy as np
            >>> import pandas as pd
            >>> from mogp.api import fit
            >>> hour = np.arange(0, 120, 2)
            >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
            >>> model = fit(table[:48], x="hour")
            >>> model.forecast(table[48:], ahead=4)[["hour", "temp"]].round()
                hour  temp
            0  120.0  10.0
            1  122.0  13.0
        """
        wanted = Wanted(level, samples, seed, plot, only=only, output=output, report=report)
        wanted = replace(wanted, per=Per.of(per, sum, mean))
        reading = sigma, drivers_file, conventions, outliers, valid, drop
        return delivered(self._forecast(table, ahead, wanted, *reading), wanted)

    @accounted
    def fill(
        self,
        table: pd.DataFrame,
        *,
        sigma: Names | None = None,
        drivers_file: Table | None = None,
        conventions: Conventions | None = None,
        outliers: str = "keep",
        valid: Ranges | None = None,
        drop: FaultList | None = None,
        audit: bool = False,
        only: Names | None = None,
        every: str | float | None = None,
        max_gap: str | float | None = None,
        per: str | float | None = None,
        sum: Names | None = None,
        mean: Names | None = None,
        level: float = 0.95,
        samples: int | None = None,
        seed: int = 0,
        plot: PathLike | None = None,
        output: PathLike | None = None,
        report: PathLike | None = None,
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
            drivers_file: A table of the drivers' newer values, or its path. The table itself may
                have them too.
            conventions: How the table writes missing values, numbers and dates, where the cells do
                not show it. See `Conventions`.
            outliers: What to do with gross faults, as for `fill`.
            valid: Valid ranges, as for `fill`. They are added to those of the fit, and win.
            drop: A list of faults from `check`, or the path of one. Its stretches become holes.
            audit: Whether to add NAME_status and NAME_raw for each output, as for `fill`.
            only: The column to fill, or a list of them, as for `fill`.
            every: A step, such as "1h", at which to add the rows that the table lacks.
            max_gap: The longest gap to fill, such as "6h".
            per: The length of a period, such as "1mo", to get a row for each, as for `fill`.
            sum: The column to add up in each period, or a list of them.
            mean: The column to average in each period, or a list of them.
            level: The probability that an interval holds its value.
            samples: A number of joint draws of all the holes, to return in place of the intervals.
            seed: Fixes those draws.
            plot: A .png, .pdf or .svg file in which to draw the data and the filled values.
            output: A file to write the result to, as for `fill`.
            report: An .html file to give an account of the work in, as for `fill`.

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
        wanted = replace(wanted, per=Per.of(per, sum, mean), report=report)
        reading = sigma, drivers_file, conventions, outliers, valid, drop
        return delivered(self._fill(table, wanted, *reading, every, max_gap), wanted)

    def _fill(
        self,
        table: pd.DataFrame,
        wanted: Wanted,
        sigma: Names | None = None,
        drivers_file: Table | None = None,
        conventions: Conventions | None = None,
        outliers: str = "keep",
        valid: Ranges | None = None,
        drop: FaultList | None = None,
        every: str | float | None = None,
        max_gap: str | float | None = None,
    ) -> Answer:
        """Do the work of `fill` and of `Imputer.transform`, but for drawing and writing."""
        screening = Screening(outliers, valid, drop, conventions).serving(wanted)
        found, kinds = self._observed(table, sigma, screening)
        model = self._with_drivers(table, drivers_file, screening)
        self._tell_of_tests()
        estimate = partial(model._estimate_in, wanted)
        return filled(found, kinds, self._sphere, estimate, wanted, every, max_gap)

    def explain(self, plot: PathLike | None = None) -> Explanation:
        """Describe the data's cycles, trends and noise, and which channels agree or lead others.

        Only a model that can learn delays, such as `kernel="auto"` or `kernel="mosm"`, can find
        that one channel leads another. A lead is a shift in time, and no proof of a cause.

        Args:
            plot: A .png, .pdf or .svg file in which to draw each channel's spectrum (how much it
                varies at each period) and the coherence of pairs (how closely they agree at each).
                With drivers, it has the response to a pulse of each, and its part of the output.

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
        explanation = explained(self._treated, self.axes, own, self.networks)
        if plot is not None and explanation.effects:
            from ..reports.figures.own_data_drivers import draw_effects

            draw_effects(explanation, plot)
        elif plot is not None:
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
        archive.write(Path(path), self._state())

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
        return self._points(np.vstack(self._read_at()), grid, ahead)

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
        return self._estimated(inputs, rows, level).with_draws(samples, seed)

    def _estimated(self, inputs: Array, rows: Sequence[Array], level: float) -> Estimated:
        """Do the work of `estimate`, but for any draws."""
        rows, asked, alone = list(rows), dict[int, Asked](), dict[int, Array]()
        for number, data in enumerate(self.unfitted):
            own = inputs[rows[number]]
            if number in self._unread and len(own):
                network, site = self._unread[number]
                asked[number] = Asked(network, own[:, 0], site.repeat(len(own), axis=0))
            elif data is not None and len(data):
                alone[number] = data
            elif data is not None:
                rows[number] = rows[number][:0]
        numbers = [*self._fitted_channels, *asked]
        counts = [len(rows[number]) for number in numbers]
        joint = Joint.gathered([], 0)
        if self._treated and any(counts):
            wanted = [rows[number] for number in self._fitted_channels]
            channel = np.repeat(range(len(wanted)), counts[: len(wanted)])
            x = np.column_stack([inputs[np.hstack(wanted)], channel])
            joint = predicted_together(self._treated, self.axes, x, list(asked.values()), level)

        def by_channel(values: Array, count: int, seed: int) -> list[Array]:
            """Split the joint values or draws, and add those of the unfitted channels."""
            found = dict(
                zip(numbers, np.hsplit(values, np.cumsum(counts, dtype=int)), strict=False)
            )
            rng = np.random.default_rng(seed)
            for c, data in alone.items():
                every = unfitted_values(data, self.kinds[c], inputs[rows[c]], level, count, rng)
                found[c] = every[3:] if count else every
            return [found.get(c, values[:, :0]) for c in range(len(rows))]

        parts = zip(self.channels, self.kinds, rows, by_channel(joint.values, 0, 0), strict=True)
        estimates = [
            Estimate(channel, own, inputs[own], values, None, kind.form == TOTAL, kind.likelihood)
            for channel, kind, own, values in parts
        ]
        cost = sum(map(len, rows)) + (len(self._treated.panel.y) if self._treated else 0)
        return Estimated(estimates, lambda *how: by_channel(joint.draw(*how), *how), cost + 1)

    def _state(self) -> dict[str, Any]:
        """Return all that a file holds of it, or raise `InputError` if it could not be loaded."""
        treated = self._treated.state() if self._treated else {"fitted": None}
        if treated["fitted"]:
            try:
                restore(treated["fitted"])
            except InputError as error:
                raise unsavable(str(error)) from error
        return {
            "axes": [asdict(axis) for axis in self.axes],
            "channels": [asdict(channel) for channel in self.channels],
            "channel_column": self.channel_column,
            "unfitted": self.unfitted,
            "kinds": [asdict(kind) for kind in self.kinds],
            "conventions": self.conventions and asdict(self.conventions),
            "valid": dict(self.valid),
            "networks": self.networks and self.networks.state(),
            **treated,
        }

    @classmethod
    def _restored(cls, state: Mapping[str, Any]) -> "Model":
        """Return the model whose `_state()` this is, from this release or an earlier one."""
        treated = Treated.restore(state) if state["fitted"] else None
        return cls(
            axes=tuple(map(Axis.restored, state["axes"])),
            channels=tuple(Channel(**one) for one in state["channels"]),
            channel_column=state["channel_column"],
            fitted=treated.fitted if treated else None,
            unfitted=tuple(state["unfitted"]),
            kinds=tuple(Kind(**one) for one in state.get("kinds", ())),
            treatment=treated.treatment if treated else None,
            conventions=Conventions(**state["conventions"]) if state.get("conventions") else None,
            valid=checked_ranges(state.get("valid", {}), "valid"),
            networks=Networks.restore(state["networks"]) if state.get("networks") else None,
        )

    def _points(self, inputs: Array, grid: int | None, ahead: str | float | None) -> pd.DataFrame:
        """Do the work of `points`, for readings at these inputs [N, D]."""
        if ahead is None:
            points = on_grid(self.axes, inputs, grid or 0, self._most_values)
        else:
            points = after_end(self.axes, inputs, ahead, grid, self._most_values)
        if globe := self._globe:
            east = self.axes[globe.east].name
            points[east] = globe.written(points[east].to_numpy())
        return points

    def _predict(
        self,
        points: pd.DataFrame | None,
        grid: int | None,
        ahead: str | float | None,
        wanted: Wanted,
        drivers_file: Table | None = None,
        conventions: Conventions | None = None,
        at: Names | None = None,
        places: Table | None = None,
    ) -> Answer:
        """Do the work of `predict`, but for drawing."""
        where = Where(points, grid, ahead, at, places)
        read = (conventions or Conventions()).after(self.conventions)
        seen = np.concatenate([one[:, 0] for one in self._data()])
        new = where.is_new(self.networks, self.channels, self.channel_column)
        if new and self.networks:
            points = where.table(self.axes[0], np.unique(seen), self.networks.places, read)
        elif [points is None, grid is None and ahead is None, at is None].count(False) != 1:
            raise InputError("Say where to predict, in one way: POINTS, --grid N or --ahead 2d.")
        elif at is not None:
            points = points_at(self.axes, at, read)
        points = self.points(grid, ahead) if points is None else points
        limits.refuse_above(self._most_values, len(points), "points to predict", FEWER)
        screening = Screening(conventions=conventions)
        model = self._with_drivers(points, drivers_file, screening, seen.max(initial=-np.inf))
        if new and model.networks and model._treated:
            return answer_at(points, model.networks, model._treated, self.axes[0], read, wanted)
        return model._answer(points, conventions, wanted)

    def _forecast(
        self,
        table: pd.DataFrame,
        ahead: str | float,
        wanted: Wanted,
        sigma: Names | None = None,
        drivers_file: Table | None = None,
        conventions: Conventions | None = None,
        outliers: str = "keep",
        valid: Ranges | None = None,
        drop: FaultList | None = None,
    ) -> Answer:
        """Do the work of `forecast`, but for drawing and writing."""
        screening = Screening(outliers, valid, drop, conventions).serving(wanted)
        found = self._observed(table, sigma, screening)[0]
        model = self._with_drivers(table, drivers_file, screening)._admitting(found)
        if any(found.known(series).any() for series in found.series):
            model = model._given(found, 0, continued=True)
        return model._ahead(ahead, wanted)

    def _ahead(self, ahead: str | float, wanted: Wanted) -> Answer:
        """Return the rows after the wanted channels' last reading, with the tests of such rows."""
        shown = wanted.shown(self.channels)
        along = time_axis(self.axes) or 0
        read = self._read_at()
        last = max(read[c][:, along].max(initial=-np.inf) for c in np.flatnonzero(shown))
        inputs = np.vstack(read)
        inputs = inputs[inputs[:, along] <= last] if np.isfinite(last) else inputs
        if wanted.per:
            answer = self._periods_ahead(np.unique(inputs), ahead, wanted)
        else:
            answer = self._answer(self._points(inputs, None, ahead), None, wanted)
        tests = []
        if self._treated:
            length = answer.reach - inputs[:, along].max()
            own = np.flatnonzero(shown[self._fitted_channels]).tolist()
            tests = backtests(self._treated, self.axes[along], own, length)
        return replace(answer, tests=tests, curves=described(answer.curves, tests))

    def _periods_ahead(self, times: Array, ahead: str | float, wanted: Wanted) -> Answer:
        """Return the periods that follow some rising times. The first has its readings so far."""
        assert wanted.per is not None
        check_periods(wanted.per, self.axes, self.channels, self.kinds)
        (axis,), data, read = self.axes, self._data(), self._read_at()
        future = following_times(axis, times, ahead, self._most_values)
        start = edges_of(axis, wanted.per.step, future[0], future[0])[0]
        timetable = Timetable.of(axis, times)
        shown = np.flatnonzero(wanted.shown(self.channels))
        records, holes = [], [np.empty(0)] * len(data)
        for c in shown:
            own = np.unique(read[c])
            pace = Pace.of(axis, own if len(own) > 1 else times, timetable)
            due = np.append(own, future)
            if pace:  # the channel may have a longer step than the table, or have stopped early
                span = np.array([own[0] if len(own) else start, future[-1]])
                due = np.append(own, pace.lacking(own if len(own) else future[-1:], span))
                due = due if len(own) else np.append(due, future[-1])
            holes[c] = np.setdiff1d(due[due >= start], data[c][:, 0])
            records.append(Record(self.channels[c], self.kinds[c], data[c], np.empty(0), pace))
        inputs = np.concatenate(holes)[:, None]
        rows = np.split(np.arange(len(inputs)), np.cumsum(list(map(len, holes)))[:-1])
        warn_if_untested(self._treated, self.axes, inputs)
        found = self._estimated(inputs, rows, wanted.level).only(shown)
        frame = by_period(axis, self.channel_column, records, found, wanted, future[0])
        curves = self._curves(shown, found.estimates, wanted)
        return Answer(frame, self.axes, curves, reach=float(future[-1]))

    def _curves(self, shown: Array, estimates: list[Estimate], wanted: Wanted) -> list[Drawn]:
        """Warn of any estimates past a guessed bound, and return what is to be shown of them."""
        for number, one in zip(shown, estimates, strict=True):
            tell_of_extremes(one, self.kinds[number])
        data = self._data()
        pairs = zip(shown, estimates, strict=True)
        return [Drawn(data[c], one, self.kinds[c]) for c, one in pairs]

    def _answer(
        self, points: pd.DataFrame, conventions: Conventions | None, wanted: Wanted
    ) -> Answer:
        """Return the predictions of the wanted channels at some points."""
        shown = np.flatnonzero(wanted.shown(self.channels))
        channels = [self.channels[number] for number in shown]
        columns = [name for axis in self.axes for name in axis.columns]
        points = with_levels(points, columns, channels, self.channel_column)
        frame = with_index(points, columns + split(self.channel_column, []))
        conventions = (conventions or Conventions()).after(self.conventions)
        inputs = np.column_stack([one.read(frame, conventions) for one in self.axes])
        own = dict(
            zip(shown, rows_to_predict(frame, inputs, channels, self.channel_column), strict=True)
        )
        rows = [own.get(number, shown[:0]) for number in range(len(self.channels))]
        check_samples(points, wanted.samples or 0, sum(map(len, rows)))
        limits.refuse_above(self._most_values, sum(map(len, rows)), "values to predict", FEWER)
        if named := [c.column for c in self.channels if c.column in points.columns]:
            Caution(
                f"The points' own values of {listed(dict.fromkeys(named))} are not used, and are "
                "kept as NAME_given. mogp fill would learn from them."
            ).tell()
        warn_if_untested(self._treated, self.axes, inputs)
        found = self._estimated(inputs, rows, wanted.level).only(shown)
        estimates = found.with_draws(wanted.samples, wanted.seed)
        curves = self._curves(shown, estimates, wanted)
        if wanted.samples:
            frame = with_draws(points, estimates, wanted.samples)
        else:
            frame = with_predictions(points, estimates)
        reach = np.nanmax(inputs[:, time_axis(self.axes) or 0], initial=-np.inf)
        return Answer(frame, self.axes, curves, self._sphere, reach=float(reach))

    def _observed(
        self, table: pd.DataFrame, sigma: Names | None, screening: Screening
    ) -> tuple[Observations, list[Kind]]:
        """Return a new table in the model's terms, without its faults, and its series' kinds."""
        about = self.axes, self.channels, self.channel_column
        conventions = screening.conventions or Conventions()
        found = observe_like(table, *about, sigma, conventions, self.conventions, self._usual)
        found = announced(found, screening.outliers)
        valid = ranges_for(found, self.valid)
        valid |= for_outputs(screening.valid or {}, self.drivers, found)
        found, invalid = replace(screening, valid=valid).stated(found)
        kinds = [self.kinds[self.channels.index(series.channel)] for series in found.series]
        require_possible(found, kinds)
        return screening.screened(found, kinds, invalid), kinds

    def _with_drivers(
        self,
        table: pd.DataFrame,
        file: Table | None,
        screening: Screening,
        after: float = -np.inf,
    ) -> "Model":
        """Return the model with the values of its drivers that a table and a second one have."""
        if self._treated is None:
            return self
        conventions = (screening.conventions or Conventions()).after(self.conventions)
        valid = {**self.valid, **(screening.valid or {})}
        reading = self.channel_column, conventions, valid
        found = with_new_values(self._treated, table, file, *reading, after)
        if found is self._treated:
            return self
        return replace(self, fitted=found.fitted, treatment=found.treatment)

    def _admitting(self, table: Observations) -> "Model":
        """Return the model with a new table's constants, and with no bound that it passes."""
        unfitted, kinds = list(self.unfitted), list(self.kinds)
        for series in table.series:
            number = self.channels.index(series.channel)
            kinds[number] = kinds[number].admitting(series.values)
            if unfitted[number] is not None and series.observed.any():
                unfitted[number] = readings(table, series)
        return replace(self, unfitted=tuple(unfitted), kinds=tuple(kinds))

    def _given(self, table: Observations, holes: int, continued: bool = False) -> "Model":
        """Return the model that predicts from a new table's readings, which has so many holes."""
        if self._treated is None:
            return self
        own = [self.channels[number] for number in self._fitted_channels]
        treated = given(self._treated, own, table, continued)
        # The fit has accepted its channels already.
        require_room(treated.predictor.solver, 0, len(treated.panel.y), holes)
        return replace(self, fitted=treated.fitted, treatment=treated.treatment)

    def _estimate_holes(self, inputs: Array, rows: list[Array], wanted: Wanted) -> Estimated:
        """Return the estimates of a table's holes, and warn of any far outside their record."""
        found = self._estimated(inputs, rows, wanted.level)
        if self._treated:
            for own, number in enumerate(self._fitted_channels):
                tell_if_far(found.estimates[number], self._treated, own, self.axes)
        return found

    def _estimate_in(self, wanted: Wanted, table: Observations, holes: list[Array]) -> Estimated:
        """Estimate the rows `holes` of each of a new table's series, from its own readings."""
        blind = wanted.blind and not any(series.observed.any() for series in table.series)
        rows = [np.empty(0, dtype=int)] * len(self.channels)
        named = wanted.shown([one.channel for one in table.series])
        for series, own, shown in zip(table.series, holes, named, strict=True):
            number = self.channels.index(series.channel)
            rows[number] = own if shown else own[:0]
            if shown and self.kinds[number].form == TOTAL and not (blind or series.observed.any()):
                rows[number] = own[:0]
                name = listed([series.channel.name])
                Caution(f"Left {name} empty: a running total needs a reading to start from.").tell()
        model = self._admitting(table)
        leaning = [*self._fitted_channels, *self._unread]
        if any(len(rows[number]) for number in leaning) and not blind:
            model = model._given(table, sum(map(len, holes)))
        found = model._estimate_holes(table.inputs, rows, wanted)
        return found.only([self.channels.index(series.channel) for series in table.series])

    @cached_property
    def _treated(self) -> Treated | None:
        if self.fitted is None or self.treatment is None:
            return None
        treatment = self.treatment
        if treatment.panel.axis is None and (along := time_axis(self.axes)) is not None:
            treatment = replace(treatment, panel=replace(treatment.panel, axis=self.axes[along]))
        return Treated(treatment, self.fitted)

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

    @cached_property
    def _unread(self) -> dict[int, tuple[Network, Array]]:
        """The network and the site of each channel that is estimated from its place alone."""
        found = {}
        for number, data in enumerate(self.unfitted):
            thin = data is not None and len(data) < FEWEST
            if thin and self.networks and (home := self.networks.of(self.channels[number])):
                found[number] = home
        return found

    @property
    def _fitted_channels(self) -> list[int]:
        return [number for number, data in enumerate(self.unfitted) if data is None]

    def _tell_of_tests(self) -> None:
        """Add what its fit found to any account, without telling it all again."""
        if self._treated and isinstance(self.fitted, Ensemble):
            with recording() as findings:
                findings += [*self._treated.treatment.findings, *self.fitted.findings]

    def _read_at(self) -> list[Array]:
        """Return the inputs [n, D] at which each channel was read, if only as beyond a limit."""
        found = [one[:, :-1] for one in self._data()]
        censored = self._treated.panel.censored if self._treated else None
        for own, number in enumerate(self._fitted_channels):
            if censored and censored.informs:
                found[number] = np.vstack(
                    [found[number], censored.x[censored.x[:, -1] == own, :-1]]
                )
        return found

    def _data(self) -> list[Array]:
        """Return each channel's observations [n, D + 1]: their inputs, and then their value."""
        data = dict(enumerate(self.unfitted))
        traces = self._treated.panel.measured.traces if self._treated else []
        for number, own in zip(self._fitted_channels, traces, strict=True):
            inputs = self._globe.joined(own.inputs) if self._globe else own.inputs
            data[number] = np.column_stack([inputs, own.values])
        return [part for part in data.values() if part is not None]
