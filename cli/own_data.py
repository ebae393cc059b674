"""The commands on users' tables. Each imports the API when it runs, so that --help is quick."""

import sys
from pathlib import Path
from typing import Any

from . import own_data_options as own
from .options import ConfigDirs, Format, Metric
from .own_data_options import Reading, reads_table
from .own_data_output import check_outputs, spinner, wrote


@reads_table
def fill(
    reading: Reading,
    file: own.File,
    x: own.Inputs,
    overrides: own.Settings = None,
    y: own.Outputs = None,
    channel: own.Channel = None,
    sigma: own.Sigma = None,
    output: own.Output = None,
    plot: own.Plot = None,
    config_dirs: ConfigDirs = None,
) -> None:
    """Fill the empty cells of a table, with 95% intervals."""
    from .. import api

    check_outputs([file], table=output, figure=plot)
    data = _data(reading, file, x, y, channel, sigma)
    with spinner():
        filled = api.fill(
            **data, plot=plot, overrides=overrides or (), config_dirs=config_dirs or ()
        )
    api.write_table(filled, output)
    wrote(output, plot)


@reads_table
def fit(
    reading: Reading,
    file: own.File,
    x: own.Inputs,
    output: own.ModelOutput,
    overrides: own.Settings = None,
    y: own.Outputs = None,
    channel: own.Channel = None,
    sigma: own.Sigma = None,
    plot: own.Plot = None,
    config_dirs: ConfigDirs = None,
) -> None:
    """Fit a model to a table, and save it for predict and explain."""
    from .. import api

    check_outputs([file], model=output, figure=plot)
    data = _data(reading, file, x, y, channel, sigma)
    with spinner():
        model = api.fit(**data, overrides=overrides or (), config_dirs=config_dirs or ())
    model.save(output)
    if plot:
        model.predict(grid=max(2, min(600, int(2500 ** (1 / len(model.axes))))), plot=plot)
    wrote(output, plot)


@reads_table
def predict(
    reading: Reading,
    model_file: own.ModelFile,
    points: own.Points = None,
    grid: own.Grid = None,
    ahead: own.Ahead = None,
    output: own.Output = None,
    plot: own.Plot = None,
) -> None:
    """Predict with a saved model: at points, on a grid, or ahead."""
    from .. import api

    check_outputs([model_file, points], table=output, figure=plot)
    model = api.load(model_file)
    table = points and reading.table(points, *(list(axis.columns) for axis in model.axes))
    if table is None and (grid is not None or ahead is not None):
        # Marked as a file's table, so that the predictions are rounded as they are for one.
        table, grid, ahead = model.points(grid, ahead), None, None
        table.attrs["separator"] = ","
    result = model.predict(
        table, grid=grid, ahead=ahead, conventions=reading.conventions, plot=plot
    )
    api.write_table(result, output)
    wrote(output, plot)


def explain(model_file: own.ModelFile, form: Format = "table", plot: own.Plot = None) -> None:
    """Describe a saved model: periods, leads, correlations and noise."""
    from .. import api
    from ..reports.render.formats import require_valid

    require_valid(form, None)
    check_outputs([model_file], figure=plot)
    sys.stdout.write(api.load(model_file).explain(plot).render(form))
    wrote(plot)


@reads_table
def compare(
    reading: Reading,
    file: own.File,
    x: own.Inputs,
    overrides: own.Settings = None,
    y: own.Outputs = None,
    channel: own.Channel = None,
    sigma: own.Sigma = None,
    holdout: own.Pattern = "random",
    fraction: own.Fraction = 0.2,
    target: own.Targets = None,
    form: Format = "table",
    metric: Metric = None,
    ks: own.Tests = False,
    config_dirs: ConfigDirs = None,
) -> None:
    """Score kernels and a baseline on values hidden from a table.

    Sweep as in kernel=auto,mosm,lmc 'seed=range(10)'. The default is five seeds.
    """
    from .. import api
    from ..reports import pairwise, tables
    from .output import require_success, show

    tables.require_valid(form, metric)
    comparison = api.compare(
        **_data(reading, file, x, y, channel, sigma),
        holdout=holdout,
        fraction=fraction,
        target=target,
        name="stdin" if str(file) == "-" else file.name,
        overrides=["engine=local", *(overrides or ())],
        config_dirs=config_dirs or (),
    )
    results = [comparison.results]
    text = pairwise.render(results, form, metric) if ks else comparison.render(form, metric)
    show(text, results, form)
    require_success(results)


COMMANDS = [fill, fit, predict, explain, compare]


def _data(
    reading: Reading,
    file: Path,
    x: list[str],
    y: list[str] | None,
    channel: str | None,
    sigma: list[str] | None,
) -> dict[str, Any]:
    """The API's arguments that describe the table."""
    roles = {"x": x, "y": y, "channel": channel, "sigma": sigma}
    conventions = reading.conventions
    table = reading.table(file, x, y, sigma, [channel] if channel else None)
    return {"table": table, "conventions": conventions, **roles}
