"""Fit a model to a table, and forecast what follows it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..experiments.config import Folders
from ..inference import Recipe
from ..tables import Conventions, Kinds
from ..tables.names import Names
from ..tables.points import after_end
from ..tables.values.listed import FaultList
from ..tables.values.stated import Ranges
from .accounting import accounted
from .answers import Answer, delivered, joined_answers
from .driving import Table
from .each import for_each
from .fitting import fitted
from .groups import Groups
from .screening import Screening
from .settings import Settings
from .source import Source
from .summing import check_periods
from .wanted import PathLike, Per, Wanted


@accounted
def forecast(
    table: pd.DataFrame,
    x: Names | None = None,
    y: Names | None = None,
    *,
    ahead: str | float,
    channel: Names | None = None,
    sigma: Names | None = None,
    drivers: Names | None = None,
    drivers_file: Table | None = None,
    places: Table | None = None,
    by: Names | None = None,
    conventions: Conventions | None = None,
    kinds: Kinds | None = None,
    outliers: str = "keep",
    valid: Ranges | None = None,
    drop: FaultList | None = None,
    only: Names | None = None,
    per: str | float | None = None,
    sum: Names | None = None,
    mean: Names | None = None,
    level: float = 0.95,
    samples: int | None = None,
    plot: PathLike | None = None,
    output: PathLike | None = None,
    report: PathLike | None = None,
    overrides: Sequence[str] = (),
    config_dirs: Folders = (),
    **settings: Any,
) -> pd.DataFrame:
    """Return the rows that follow a table's last reading, each value with a 95% interval.

    It gives what `fit` and then `Model.predict` would, and is quicker, since it prepares for no
    gaps. It logs how the same forecast did on the table's own end, beside the last value and the
    last season. `compare` with `ahead` tests that more strictly.

    Args:
        table: The measurements, as a DataFrame of your own or from `read_table`. Rows after the
            last reading may hold the drivers' future.
        x: The input column, or a list of them, as for `fit`. One has to be a time, or the only one.
        y: The output column, or a list of them. The default is every other column of measurements.
        ahead: How far to go, such as "90min", "2d" or "6mo", or a number if the input is no time.
            The rows keep to the table's own calendar. If that has no rows on some days or at some
            hours, days and hours count only those that have.
        channel: For a long table, the columns that say which series a row belongs to, as for `fit`.
        sigma: Columns of known measurement errors, as for `fit`.
        drivers: Columns that are known where the outputs are not, as for `fit`.
        drivers_file: A second table of drivers, or its path, as for `fit`.
        places: A table of the stations' places, or its path, as for `fit`.
        by: Columns that split the rows into groups, each of which gets a model of its own, as for
            `fit`. They lead the result.
        conventions: How the table writes missing values, numbers and dates, where the cells do not
            show it. See `Conventions`.
        kinds: Which columns have bounds, or are angles or running totals. See `Kinds`.
        outliers: With "keep" or "fill", gross faults are left out. "use" says that all are real.
        valid: The range outside which a reading is a gross fault, as for `fit`.
        drop: A list of faults from `check`, or the path of one. Its stretches become holes.
        only: The column to forecast, or a list of them. All the outputs are learned from.
        per: The length of a period, such as "1w" or "1mo", to get a row for each, as from `fill`.
            The first period also counts the readings that it already has.
        sum: With `per`, the column to add up, or a list of them.
        mean: With `per`, the column to average, or a list of them.
        level: The probability that an interval holds its value.
        samples: A number of joint draws of all the rows, to return in place of the intervals.
        plot: A .png, .pdf or .svg file in which to draw the last readings and the forecast.
        output: A file to write the result to, as `write_table` does.
        report: An .html file to give an account of the work in, as for `fill`.
        overrides: Settings as the command line writes them, such as `["seed=1"]`.
        config_dirs: Folders of your own YAML configs.
        **settings: How to fit, as for `fit`.

    Returns:
        A table of the inputs, and of NAME, NAME_lower and NAME_upper for each output NAME, as from
        `Model.predict`. With `by`, its `attrs["failed"]` has the cause for each group that failed.

    Raises:
        InputError: If a column is not found, a cell cannot be read, or an argument is not valid.
        FitError: If the fit fails on valid input.

    Examples:
        A shop sells 30 more on the days of an offer, and the next offer is already planned.

        >>> import numpy as np
        >>> import pandas as pd
        >>> from mogp.api import forecast
        >>> random = np.random.default_rng(0)
        >>> offer = np.append(random.random(57) < 0.3, [0, 1, 0])
        >>> table = pd.DataFrame({"day": pd.date_range("2025-01-01", periods=60), "offer": offer})
        >>> table["sales"] = 100 + 30 * offer + random.normal(0, 1, 60)
        >>> table.loc[57:, "sales"] = np.nan
        >>> forecast(table, ahead="3d", drivers="offer")["sales"].round(-1).tolist()
        [100.0, 130.0, 100.0]
    """
    found = Settings.of(overrides, settings, config_dirs, grouped=by is not None)
    wanted = Wanted(level, samples, found.recipe.seed, plot, only=only, output=output)
    wanted = replace(wanted, per=Per.of(per, sum, mean), report=report)
    screening = Screening(outliers, valid, drop, conventions).serving(wanted)
    source = Source(table, x, y, channel, sigma, kinds, screening)
    source = source.beside(drivers, drivers_file, places)
    work = partial(_forecast, recipe=found.recipe, ahead=ahead, wanted=wanted)
    if by is None:
        return delivered(work(source), wanted)
    groups = Groups.of(table, by)
    works = {level: partial(work, own) for level, own in groups.sources(source).items()}
    outcomes = for_each(works, found.engine, found.folders)
    cells = {level: groups.cells(level) for level in outcomes.results}
    return delivered(joined_answers(outcomes, groups.columns, cells), wanted)


def _forecast(source: Source, recipe: Recipe, ahead: str | float, wanted: Wanted) -> Answer:
    found = source.prepared([recipe.likelihood])
    table = found.table
    channels = [one.channel for one in table.series]
    shown = wanted.shown(channels)
    if wanted.per:
        check_periods(wanted.per, table.axes, channels, found.kinds)
    read = [table.inputs[one.rows[table.known(one)]] for one in table.series]
    after_end(table.axes, np.vstack(read), ahead, None, 10**7)  # so that no fit is wasted
    ends = np.array([one.max(axis=0, initial=-np.inf) for one in read])
    # A channel that stopped before the others is filled up to their end.
    fills = bool(np.any(ends[shown].max(axis=0) < ends.max(axis=0)))
    fills |= wanted.per is not None  # so are any holes of the period that has begun
    model = fitted(found, recipe, shown=shown, fills=fills, thorough=wanted.account)
    return model._ahead(ahead, wanted)
