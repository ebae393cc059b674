"""Fit a model to a table (`fit`), or fit one and fill the table's holes with it (`fill`)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..common import Array, logger
from ..datasets.tables import Conventions
from ..datasets.tables.axes import clock_axis
from ..datasets.tables.estimates import Estimate
from ..datasets.tables.names import Names, quoted
from ..datasets.tables.observations import Observations, Series, observe
from ..experiments.config import Folders
from ..inference import Recipe
from ..inference.entry import fit_with
from ..inference.solvers import Problem
from ..inference.solvers.choice import choose
from .estimating import filled, readings, warn_if_untested
from .inspecting import announced
from .model import Model, PathLike, check_figure
from .settings import as_overrides, recipe_for, require_positive, require_room

FEW = 10  # with fewer values, a channel's noise and correlations are hardly more than guesses


def fit(
    table: pd.DataFrame,
    x: Names | None = None,
    y: Names | None = None,
    *,
    channel: str | None = None,
    sigma: Names | None = None,
    conventions: Conventions | None = None,
    overrides: Sequence[str] = (),
    config_dirs: Folders = (),
    **settings: Any,
) -> Model:
    """Learn how a table's measurements vary, and return a model that can predict them.

    Each measured series, or channel, is learned together with the others, so that one can inform
    another. Empty cells are allowed. A channel that is constant, or has only one or two values, is
    left out of the fit with a warning, and is predicted by its mean.

    Args:
        table: The measurements, as a DataFrame of your own or from `read_table`.
        x: The input column, or a list of them: what the measurements vary along, such as a time or
            two map coordinates. The default is the table's one time, or its one pair of
            coordinates. Columns that make one time, such as a date and an hour, count as one input.
            `x` may name the index, which is "index" if it has no name.
        y: The output column, or a list of them. The default is every other column of measurements.
            Include complete columns too, since they help to predict the others.
        channel: For a long table, which has one measurement in each row, the column that says which
            series the row belongs to, such as a station's name.
        sigma: Columns of known measurement errors, as standard deviations in the outputs' units.
            Name one for all outputs, or one for each in the order of `y`, with "-" for none. A
            value with a large error counts for less.
        conventions: How the table writes missing values, numbers and dates, where the cells do not
            show it. See `Conventions`.
        overrides: Settings as the command line writes them, such as `["fit.restarts=3"]`.
        config_dirs: Folders of your own YAML configs, such as one for a kernel that you wrote.
        **settings: How to fit. All are optional. `kernel` names the kind of model: the default,
            "auto", tries several and averages them, "lmc" is a quick one for channels that move
            together, and "mosm" also learns cycles and delays. `Q` is the number of patterns, such
            as a trend or a cycle, that the kernel adds up. `seed` fixes the random choices.
            `transform` is "log" to model logarithms, "none", or by default "auto", which takes
            logarithms or powers of the channels that they suit. A dict sets nested keys, as in
            `fit={"restarts": 3}`.

    Returns:
        The fitted `Model`.

    Raises:
        InputError: If a column is not found, a cell cannot be read, the table is too large, or a
            setting is not valid.
        FitError: If the fit fails on valid input.

    Example:
        Learn two temperatures from four days of readings, and predict them between two readings.

        >>> import numpy as np
        >>> import pandas as pd
        >>> from mogp.api import fit
        >>> hour = np.arange(0, 96, 2)
        >>> wave = np.sin(2 * np.pi * hour / 24)
        >>> table = pd.DataFrame({"hour": hour, "inside": 20 + 3 * wave, "outside": 10 + 6 * wave})
        >>> model = fit(table, x="hour", kernel="lmc", Q=1)
        >>> model
        <mogp model of 'inside', 'outside' along 'hour'>
        >>> model.predict(pd.DataFrame({"hour": [29]}))[["hour", "inside", "outside"]].round(1)
           hour  inside  outside
        0    29    22.9     15.8
    """
    recipe = recipe_for(as_overrides(overrides, settings), config_dirs)
    found = announced(observe(table, x, y, channel, sigma, conventions))
    return _fit(found, recipe, forecasts=True)


def fill(
    table: pd.DataFrame,
    x: Names | None = None,
    y: Names | None = None,
    *,
    channel: str | None = None,
    sigma: Names | None = None,
    conventions: Conventions | None = None,
    plot: PathLike | None = None,
    overrides: Sequence[str] = (),
    config_dirs: Folders = (),
    **settings: Any,
) -> pd.DataFrame:
    """Return a copy of a table with its empty cells estimated, each with a 95% interval.

    A hole is estimated from the values around it in its own column, and from the other outputs. No
    rows are added: to predict where the table has no row, use `fit` and `Model.predict`. A row with
    an empty input is left as it is. If there is nothing to fill, a warning is logged and nothing is
    fitted.

    Args:
        table: The measurements, as a DataFrame of your own or from `read_table`. It is not changed.
            Holes are NaN, empty text, the usual words such as "N/A", or codes such as -9999.
        x: The input column, or a list of them: what the measurements vary along, such as a time or
            two map coordinates. The default is the table's one time, or its one pair of
            coordinates. Columns that make one time, such as a date and an hour, count as one input.
            `x` may name the index, which is "index" if it has no name.
        y: The output column, or a list of them. The default is every other column of measurements.
            Include complete columns too, since they help to predict the others.
        channel: For a long table, which has one measurement in each row, the column that says which
            series the row belongs to, such as a station's name.
        sigma: Columns of known measurement errors, as standard deviations in the outputs' units.
            Name one for all outputs, or one for each in the order of `y`, with "-" for none. A
            value with a large error counts for less.
        conventions: How the table writes missing values, numbers and dates, where the cells do not
            show it. See `Conventions`.
        plot: A .png, .pdf or .svg file in which to draw the data and the filled values.
        overrides: Settings as the command line writes them, such as `["fit.restarts=3"]`.
        config_dirs: Folders of your own YAML configs, such as one for a kernel that you wrote.
        **settings: How to fit, as for `fit`. None is needed: by default, several kinds of model are
            tested on holes like yours, and averaged.

    Returns:
        The table's own rows and columns with the holes filled, followed by NAME_lower and
        NAME_upper for each output NAME. These give the range in which a measurement would fall 95%
        of the time, and are empty for cells that were not filled. New cells are numbers, except
        that a table from `read_table` stays text.

    Raises:
        InputError: If a column is not found, a cell cannot be read, the table is too large, or a
            setting or the name of the plot is not valid.
        FitError: If the fit fails on valid input.

    Example:
        The outside thermometer missed three readings, which were 13.0, 15.2 and 16.0.

        >>> import numpy as np
        >>> import pandas as pd
        >>> from mogp.api import fill
        >>> hour = np.arange(0, 72, 2)
        >>> wave = np.sin(2 * np.pi * hour / 24)
        >>> table = pd.DataFrame({"hour": hour, "inside": 20 + 3 * wave, "outside": 10 + 6 * wave})
        >>> table.loc[13:15, "outside"] = np.nan
        >>> filled = fill(table, x="hour")
        >>> filled.loc[12:16, ["hour", "outside", "outside_lower", "outside_upper"]].round()
            hour  outside  outside_lower  outside_upper
        12    24     10.0            NaN            NaN
        13    26     13.0           13.0           13.0
        14    28     15.0           15.0           15.0
        15    30     16.0           16.0           16.0
        16    32     15.0            NaN            NaN

        The intervals are this narrow because these readings have no noise.
    """
    check_figure(plot)
    recipe = recipe_for(as_overrides(overrides, settings), config_dirs)
    found = announced(observe(table, x, y, channel, sigma, conventions))

    def estimate(holes: list[Array]) -> list[Estimate]:
        model = _fit(found, recipe)
        warn_if_untested(model.fitted, model.axes, found.inputs[np.hstack(holes)])
        return model.estimate(found.inputs, holes)

    return filled(found, estimate, plot)


def _fit(table: Observations, recipe: Recipe, forecasts: bool = False) -> Model:
    """Fit the channels that vary, and keep the others' data so that they can be predicted too."""
    if recipe.transform == "log":
        require_positive(table)
    for series in table.series:
        _warn_if_thin(series)
    fitted = None
    if varying := table.varying:
        x, y, sigma, holes = table.stack(varying)
        problem = Problem(x, y, recipe, sigma, clock_axis(table.axes), forecasts)
        solver = choose(problem)
        require_room(solver, len(varying), len(y), len(holes))
        logger.info(f"Fitting {len(y):,} values with the {solver.name} solver.")
        names = [series.channel.name for series in varying]
        fitted = fit_with(solver, problem, holes if len(holes) else None, names)
        for line in fitted.report:
            logger.info(line)
    channels = tuple(series.channel for series in table.series)
    unfitted = tuple(None if one.varies else readings(table, one) for one in table.series)
    return Model(table.axes, channels, table.channel_column, fitted, unfitted)


def _warn_if_thin(series: Series) -> None:
    name, values = quoted(series.channel.name), series.values[series.observed]
    if len(values) == 1:
        logger.warning(
            f"{name} has one value, which is its prediction everywhere, with no interval."
        )
    elif not np.ptp(values):
        logger.warning(f"{name} is always {values[0]:g}, which is its prediction everywhere.")
    elif not series.varies:
        logger.warning(f"{name} has only two values, so its prediction is their mean.")
    elif len(values) < FEW:
        logger.warning(f"{name} has only {len(values)} values: its intervals may be too narrow.")
