"""The commands on a user's own table, from `inspect` and `check` to `compare`.

Each but `inspect` wraps `mogp.api`, which it imports only when it runs, so that --help is quick.
"""

import shlex
from pathlib import Path
from typing import Any

from ..common import FitError, InputError, logger
from . import own_data_options as own
from . import own_data_values as asked
from .messages import is_verbose, show_tallies
from .options import Format, Metric
from .own_data_output import check_outputs, is_grouped, require_groups, said_once, spinner, wrote
from .streams import emit

MAP = 60  # places along each side of the map that `fit --places --plot` draws
FEW_GROUPS = 50  # saved models, which predict in less time than workers take to start


def example(folder: own.Folder = Path("examples")) -> None:
    """Write the tutorials' tables, to try the other commands on.

    Examples:
        mogp example
        mogp example trial
    """
    from .. import api

    for path in api.example(folder):
        print(path)
    table = shlex.quote(str(folder / "sensors.csv"))
    logger.info(f"The tables are simulated. Try: mogp fill {table} -o filled.csv --plot filled.png")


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
    """Show how a table is read: its time, its columns and its holes.

    Examples:
        mogp inspect examples/river.dat
        mogp inspect examples/sensors.csv --y weir --format json
    """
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
    report: own.Report = None,
    *,
    values: asked.Values,
    reading: own.Reading,
) -> None:
    """List the faults in a raw record: spikes, stuck sensors, drifts.

    Examples:
        mogp check examples/river.dat -o faults.csv --plot faults.png
        mogp check examples/river.dat --valid water=0:30 --report check.html
    """
    from .. import api
    from ..reports import faults
    from ..reports.render.formats import require_valid

    require_valid(form, None)
    check_outputs([file, drop], table=output, figure=plot, report=report)
    if str(output) == "-":
        output, form = None, "csv" if form == "table" else form
    arguments = values.arguments | asked.Faults(outliers, valid, drop).arguments
    arguments |= reading.arguments(file, x, y, channel, sigma)
    with spinner():
        found = api.check(**arguments, plot=plot, output=output, report=report)
    emit(faults.render(found, form, output), form)
    wrote(output, plot, report)
    show_tallies()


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
    mask: own.Mask = None,
    report: own.Report = None,
    *,
    periods: asked.Periods,
    values: asked.Values,
    faults: asked.Faults,
    reading: own.Reading,
) -> None:
    """Fill a table's holes, with intervals, or give monthly totals.

    It fills the clouds in a grid of images too.

    Examples:
        mogp fill examples/sensors.csv -o filled.csv --plot filled.png
        mogp fill examples/river.dat --per 1mo --mean air,water --report river.html
    """
    from .. import api
    from ..api.grids import MASK_OF_TABLE
    from ..tables.files.grids import SUFFIXES

    asking: dict[str, Any] = {"only": only, "every": every, "max_gap": max_gap, "audit": audit}
    asking |= {"level": level, "samples": samples, "plot": plot, "report": report}
    asking |= periods.arguments
    if output and output.suffix.lower() in SUFFIXES and model_file is None:
        asking |= values.arguments | faults.arguments | {"mask": mask}
        return _fill_grids(options, reading, asking, output)
    if mask is not None:
        raise InputError(MASK_OF_TABLE)
    check_outputs([*options.files, model_file, faults.drop], output, figure=plot, report=report)
    output = None if str(output) == "-" else output
    model, arguments = _fitted_or_saved(options, model_file, values, faults, reading)
    arguments |= asking | {"output": output}
    with spinner(options.by or is_grouped(model)):
        filled = (api if model is None else model).fill(**arguments)
    if output is None:  # once the spinner has left the screen
        api.write_table(filled, rounded=periods.per is not None)
    wrote(output, plot, report)
    show_tallies()
    require_groups(filled.attrs.get("failed"))


def forecast(
    options: own.FitOptions,
    ahead: own.Horizon,
    output: own.Output = None,
    plot: own.Plot = None,
    model_file: own.SavedModel = None,
    only: asked.Only = None,
    level: asked.Level = 0.95,
    samples: asked.Samples = None,
    report: own.Report = None,
    *,
    periods: asked.Periods,
    values: asked.Values,
    faults: asked.Faults,
    reading: own.Reading,
) -> None:
    """Forecast the rows after a table's last reading, with intervals.

    Examples:
        mogp forecast examples/river.dat --ahead 2d -o next.csv --plot next.png
        mogp forecast examples/well.csv --drivers-file examples/weather.csv --ahead 1y
    """
    from .. import api

    check_outputs([*options.files, model_file, faults.drop], output, figure=plot, report=report)
    output = None if str(output) == "-" else output
    model, arguments = _fitted_or_saved(options, model_file, values, faults, reading)
    arguments |= {"ahead": ahead, "only": only, "level": level, "samples": samples}
    arguments |= periods.arguments | {"report": report}
    with spinner(options.by or is_grouped(model)):
        found = (api if model is None else model).forecast(**arguments, plot=plot, output=output)
    if output is None:
        api.write_table(found, rounded=True)
    wrote(output, plot, report)
    show_tallies()
    require_groups(found.attrs.get("failed"))


def fit(
    options: own.FitOptions,
    output: own.ModelOutput,
    plot: own.Plot = None,
    *,
    values: asked.Values,
    faults: asked.Faults,
    reading: own.Reading,
) -> None:
    """Fit a model to a table, and save it for predict and explain.

    Examples:
        mogp fit examples/sensors.csv -o sensors.mogp
        mogp fit examples/stations.csv --places examples/places.csv -o map.mogp
    """
    from .. import api
    from ..api.settings import as_overrides, recipe_for, require_savable

    check_outputs([*options.files, faults.drop], model=output, figure=plot)
    arguments = values.arguments | faults.arguments | options.arguments(reading)
    overrides = as_overrides(arguments["overrides"], {})
    if not options.by:
        require_savable(recipe_for(overrides, arguments["config_dirs"]))
    with spinner(options.by):
        model = api.fit(**arguments)
    model.save(output)
    if plot:
        count = max(2, min(600, int(2500 ** (1 / len(_first(model).axes)))))
        model.predict(grid=MAP if options.places else count, plot=plot)
    wrote(output, plot)
    show_tallies("fitted")
    require_groups(getattr(model, "failed", None))


def predict(
    model_file: own.ModelFile,
    points: own.Points = None,
    grid: own.Grid = None,
    ahead: own.Ahead = None,
    at: own.Times = None,
    places: own.NewPlaces = None,
    output: own.Output = None,
    plot: own.Plot = None,
    level: asked.Level = 0.95,
    samples: asked.Samples = None,
    seed: asked.Seed = 0,
    drivers_file: own.DriversFile = None,
    *,
    reading: own.Reading,
) -> None:
    """Predict with a saved model: at points, on a grid, or ahead.

    Examples:
        mogp predict sensors.mogp --ahead 12h --plot ahead.png
        mogp predict map.mogp --grid 30 --at 2024-05-01 -o map.csv
    """
    from .. import api

    check_outputs([model_file, points, drivers_file, places], table=output, figure=plot)
    model = _loaded(model_file)
    # New places need not have the time.
    inputs = [] if _first(model).networks else [list(one.columns) for one in _first(model).axes]
    table = points and reading.table(points, *inputs)
    result = model.predict(
        table,
        grid=grid,
        ahead=ahead,
        at=at or None,
        places=reading.beside(places),
        drivers_file=reading.beside(drivers_file),
        conventions=reading.conventions,
        level=level,
        samples=samples,
        seed=seed,
        plot=plot,
    )
    api.write_table(result, output, rounded=True)
    wrote(output, plot)
    require_groups(result.attrs.get("failed"))


def explain(model_file: own.ModelFile, form: Format = "table", plot: own.Plot = None) -> None:
    """Describe a saved model: its cycles, trends, leads and drivers.

    Examples:
        mogp explain sensors.mogp
        mogp explain sensors.mogp --plot spectra.png --format json
    """
    from ..reports.render.formats import require_valid

    require_valid(form, None)
    check_outputs([model_file], figure=plot)
    emit(_loaded(model_file).explain(plot).render(form), form)
    wrote(plot)


def compare(
    options: own.FitOptions,
    holdout: own.Pattern = "random",
    fraction: own.Fraction = 0.2,
    ahead: own.Backtest = None,
    windows: own.Windows = None,
    target: own.Targets = None,
    form: Format = "table",
    metric: Metric = None,
    ks: own.Tests = False,
    *,
    values: asked.Values,
    faults: asked.Faults,
    reading: own.Reading,
) -> None:
    """Say which model to use, by testing on values hidden from a table.

    Sweep as in kernel=auto,mosm,lmc 'seed=range(10)'. The default is five seeds. With --ahead, it
    is a backtest of forecasts, by distance ahead.

    Examples:
        mogp compare examples/sensors.csv kernel=auto,structural --holdout gap
        mogp compare examples/sensors.csv --ahead 6h --windows 5
    """
    from .. import api
    from ..reports import pairwise, tables
    from .output import require_success, show

    tables.require_valid(form, metric)
    name = "stdin" if str(options.file) == "-" else options.file.name
    arguments = values.arguments | faults.arguments | options.arguments(reading, "engine=local")
    if ahead is not None and (ks or metric):
        raise InputError("A backtest gives the MAE and the coverage: leave --ks and --metric out.")
    arguments |= {"holdout": holdout, "fraction": fraction, "ahead": ahead, "windows": windows}
    found = api.compare(**arguments, target=target, name=name)
    for line in found.advice if form in ("csv", "json") else ():
        logger.info(line)
    if ahead is not None:
        emit(found.render(form), form)
        for note in found.notes if form in ("csv", "json") else ():
            logger.info(note)
        if found.failed:
            raise FitError(
                f"{len(found.failed)} of the fits failed, first {next(iter(found.failed))}."
            )
        return
    results = found.every
    text = (
        pairwise.render(results, form, metric) if ks else found.render(form, metric, is_verbose())
    )
    show(text, results, form, fits=is_verbose())
    require_success(results)
    require_groups(found.failed)


def _fill_grids(
    options: own.FitOptions, reading: own.Reading, arguments: dict[str, Any], output: Path
) -> None:
    """Fill the grids of a NetCDF file, and write a copy of it."""
    from .. import api
    from ..tables.files.grids import read_grids, write_grids

    check_outputs(options.files, model=output, figure=arguments["plot"])
    dataset, names = read_grids(options.file, options.y)
    arguments |= options.roles | options.others(reading, "engine=local")
    arguments["y"] = names
    filled = api.fill(dataset, **arguments, conventions=reading.conventions)
    write_grids(filled, names, options.file, output)
    wrote(output, arguments["plot"])
    show_tallies()


def _loaded(path: Path) -> Any:
    """Return a saved model. Those of many groups use all the cores."""
    from .. import api

    model = api.load(path)
    return model.on("local") if is_grouped(model) and len(model) > FEW_GROUPS else model


def _first(model: Any) -> Any:
    return next(iter(model.values())) if is_grouped(model) else model


def _fitted_or_saved(
    options: own.FitOptions,
    model_file: Path | None,
    values: asked.Values,
    faults: asked.Faults,
    reading: own.Reading,
) -> tuple[Any, dict[str, Any]]:
    """Return the saved model or None, and the keywords for its method or for the function."""
    if model_file is None:
        return None, values.arguments | faults.arguments | options.arguments(reading)
    from ..tables.source import Input

    model = _loaded(model_file)
    values.require_none()
    arguments = faults.arguments | options.arguments_for(model, reading)
    Input.of(str(model_file), model_file.read_bytes()).tell()
    return model, arguments
