"""The commands on a user's own table, from `inspect` and `check` to `compare`.

Each but `inspect` wraps `mogp.api`, which it imports only when it runs, so that --help is quick.
"""

from . import own_data_options as own
from . import own_data_values as asked
from .options import Format, Metric
from .own_data_output import check_outputs, said_once, spinner, wrote
from .streams import emit


def inspect(
    file: own.File,
    x: own.Inputs = None,
    y: own.Outputs = None,
    channel: own.Levels = None,
    sigma: own.Errors = None,
    form: Format = "table",
    outliers: asked.Strays = "keep",
    valid: asked.Valid = None,
    *,
    reading: own.Reading,
) -> None:
    """Show how a table is read: its inputs, channels and holes. Fits nothing."""
    # Not through `api`, whose solvers take longer to import than a table does to read.
    from ..reports.inspection import inspection_of
    from ..reports.render.formats import require_valid
    from ..tables.observations import observe

    require_valid(form, None)
    with said_once(form):
        arguments = reading.arguments(file, x, y, channel, sigma)
        table = observe(arguments.pop("table"), **arguments)
        found = inspection_of(table, outliers, asked.ranges(valid, "--valid"))
    emit(found.render(form), form)


def check(
    file: own.File,
    x: own.Inputs = None,
    y: own.Outputs = None,
    channel: own.Levels = None,
    sigma: own.Errors = None,
    output: own.ListOutput = None,
    plot: own.Plot = None,
    form: Format = "table",
    valid: asked.Valid = None,
    drop: asked.Drop = None,
    outliers: asked.Strays = "keep",
    *,
    values: asked.Values,
    reading: own.Reading,
) -> None:
    """List the faults in a raw record: spikes, stuck sensors, drifts and more."""
    from .. import api
    from ..reports import faults
    from ..reports.render.formats import require_valid

    require_valid(form, None)
    check_outputs([file, drop], table=output, figure=plot)
    if str(output) == "-":
        output, form = None, "csv" if form == "table" else form
    arguments = values.arguments | asked.Faults(outliers, valid, drop).arguments
    arguments |= reading.arguments(file, x, y, channel, sigma)
    with spinner():
        found = api.check(**arguments, plot=plot, output=output)
    emit(faults.render(found, form), form)
    wrote(output, plot)


def fill(
    options: own.FitOptions,
    output: own.Output = None,
    plot: own.Plot = None,
    model_file: own.SavedModel = None,
    only: asked.Only = None,
    every: asked.Every = None,
    max_gap: asked.MaxGap = None,
    level: asked.Level = 0.95,
    samples: asked.Samples = None,
    audit: asked.Audit = False,
    *,
    values: asked.Values,
    faults: asked.Faults,
    reading: own.Reading,
) -> None:
    """Fill the empty cells of a table, with 95% intervals."""
    from .. import api

    check_outputs([options.file, model_file, faults.drop], table=output, figure=plot)
    output = None if str(output) == "-" else output
    model = model_file and api.load(model_file)
    if model:
        values.require_none()
        arguments = faults.arguments | options.arguments_for(model, reading)
    else:
        arguments = values.arguments | faults.arguments | options.arguments(reading)
    arguments |= {"only": only, "every": every, "max_gap": max_gap, "audit": audit}
    arguments |= {"level": level, "samples": samples, "plot": plot, "output": output}
    with spinner():
        filled = model.fill(**arguments) if model else api.fill(**arguments)
    if output is None:  # once the spinner has left the screen
        api.write_table(filled)
    wrote(output, plot)


def fit(
    options: own.FitOptions,
    output: own.ModelOutput,
    plot: own.Plot = None,
    *,
    values: asked.Values,
    faults: asked.Faults,
    reading: own.Reading,
) -> None:
    """Fit a model to a table, and save it for predict and explain."""
    from .. import api
    from ..api.settings import as_overrides, recipe_for, require_savable

    check_outputs([options.file, faults.drop], model=output, figure=plot)
    arguments = values.arguments | faults.arguments | options.arguments(reading)
    overrides = as_overrides(arguments["overrides"], {})
    require_savable(recipe_for(overrides, arguments["config_dirs"]))
    with spinner():
        model = api.fit(**arguments)
    model.save(output)
    if plot:
        model.predict(grid=max(2, min(600, int(2500 ** (1 / len(model.axes))))), plot=plot)
    wrote(output, plot)


def predict(
    model_file: own.ModelFile,
    points: own.Points = None,
    grid: own.Grid = None,
    ahead: own.Ahead = None,
    output: own.Output = None,
    plot: own.Plot = None,
    level: asked.Level = 0.95,
    samples: asked.Samples = None,
    seed: asked.Seed = 0,
    *,
    reading: own.Reading,
) -> None:
    """Predict with a saved model: at points, on a grid, or ahead."""
    from .. import api

    check_outputs([model_file, points], table=output, figure=plot)
    model = api.load(model_file)
    table = points and reading.table(points, *(list(axis.columns) for axis in model.axes))
    result = model.predict(
        table,
        grid=grid,
        ahead=ahead,
        conventions=reading.conventions,
        level=level,
        samples=samples,
        seed=seed,
        plot=plot,
    )
    api.write_table(result, output, rounded=True)
    wrote(output, plot)


def explain(model_file: own.ModelFile, form: Format = "table", plot: own.Plot = None) -> None:
    """Describe a saved model: periods, leads, correlations and noise."""
    from .. import api
    from ..reports.render.formats import require_valid

    require_valid(form, None)
    check_outputs([model_file], figure=plot)
    emit(api.load(model_file).explain(plot).render(form), form)
    wrote(plot)


def compare(
    options: own.FitOptions,
    holdout: own.Pattern = "random",
    fraction: own.Fraction = 0.2,
    target: own.Targets = None,
    form: Format = "table",
    metric: Metric = None,
    ks: own.Tests = False,
    *,
    values: asked.Values,
    faults: asked.Faults,
    reading: own.Reading,
) -> None:
    """Score kernels and a baseline on values hidden from a table.

    Sweep as in kernel=auto,mosm,lmc 'seed=range(10)'. The default is five seeds.
    """
    from .. import api
    from ..reports import pairwise, tables
    from .output import require_success, show

    tables.require_valid(form, metric)
    name = "stdin" if str(options.file) == "-" else options.file.name
    arguments = values.arguments | faults.arguments | options.arguments(reading, "engine=local")
    comparison = api.compare(
        **arguments, holdout=holdout, fraction=fraction, target=target, name=name
    )
    results = [comparison.results]
    text = pairwise.render(results, form, metric) if ks else comparison.render(form, metric)
    show(text, results, form)
    require_success(results)
