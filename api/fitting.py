"""Fit a model to a table, and fill the table's holes with it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .. import inference
from ..common import logger
from ..datasets.tables import Conventions
from ..datasets.tables.estimates import Estimate, with_holes_filled
from ..datasets.tables.names import Names, quoted
from ..datasets.tables.observations import Observations, Series, observe
from ..experiments.config import Folders
from .model import Model, PathLike, check_figure
from .settings import as_overrides, recipe_for, require_positive

FEW = 10  # values, below which a channel's noise and correlations are hardly more than guesses


def fit(
    table: pd.DataFrame,
    x: Names,
    y: Names | None = None,
    *,
    channel: str | None = None,
    sigma: Names | None = None,
    conventions: Conventions | None = None,
    overrides: Sequence[str] = (),
    config_dirs: Folders = (),
    **settings: Any,
) -> Model:
    """Fit the outputs `y`, by default all other numeric columns, as functions of the inputs `x`.

    In a long table, `channel` is the column that says which channel a row belongs to. `sigma`
    names columns of known standard errors. `settings` are config keys, as in `kernel="mosm", Q=3`,
    and `overrides` are the same as the command line writes them.
    """
    recipe = recipe_for(as_overrides(overrides, settings), config_dirs)
    return _fit(observe(table, x, y, channel, sigma, conventions), recipe)


def fill(
    table: pd.DataFrame,
    x: Names,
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
    """A copy of the table with the empty cells of `y` filled. The arguments are those of `fit`.

    The new columns NAME_lower and NAME_upper hold the 95% interval of each filled cell.
    `plot` is a file to draw the result in.
    """
    check_figure(plot)
    recipe = recipe_for(as_overrides(overrides, settings), config_dirs)
    found = observe(table, x, y, channel, sigma, conventions)
    holes = [series.rows[~series.observed] for series in found.series]
    if any(map(len, holes)):
        model = _fit(found, recipe)
        estimates = model.estimate(found.inputs, holes)
        counts = (f"{len(e.rows):,} of {quoted(e.channel.name)}" for e in estimates if len(e.rows))
        logger.info(f"Filled cells: {', '.join(counts)}.")
    else:
        logger.warning(
            "There is nothing to fill: no output cell is empty. If a code marks them, give "
            "--missing. For inputs that have no row, use mogp fit and mogp predict."
        )
        estimates = [
            Estimate(series.channel, rows, found.inputs[rows], np.empty((3, 0)))
            for series, rows in zip(found.series, holes, strict=True)
        ]
    if plot is not None:
        from ..reports.figures.own_data import draw_estimates

        draw_estimates(found.axes, [_data(found, one) for one in found.series], estimates, plot)
    return with_holes_filled(found, estimates)


def _fit(table: Observations, recipe: inference.Recipe) -> Model:
    if recipe.transform == "log":
        require_positive(table)
    for series in table.series:
        _warn_if_thin(series)
    fitted = None
    if varying := table.varying:
        x, y, sigma, holes = table.stack(varying)
        solver = inference.check(x, y, recipe, sigma)
        logger.info(f"Fitting {len(y):,} values with the {solver.name} solver.")
        names = [series.channel.name for series in varying]
        fitted = inference.fit(x, y, recipe, sigma, holes if len(holes) else None, names)
        for line in fitted.report:
            logger.info(line)
    return Model(
        axes=table.axes,
        channels=tuple(series.channel for series in table.series),
        channel_column=table.channel_column,
        fitted=fitted,
        unfitted=tuple(None if one.varies else _data(table, one) for one in table.series),
    )


def _data(table: Observations, series: Series) -> np.ndarray:
    """[n, D + 1] the inputs and the value of each of its observations."""
    x, y, *_ = table.stack([series])
    return np.column_stack([x[:, :-1], y])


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
