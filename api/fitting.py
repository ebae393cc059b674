"""Fit a model to a table (`fit`), or fit one and fill the table's holes with it (`fill`)."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..common import Array, InputError
from ..common.findings import Aside
from ..experiments.config import Folders
from ..inference import Recipe
from ..inference.solvers import Solver
from ..models import Ensemble
from ..models.treated import Treated
from ..reports.drawn import Drawn
from ..reports.tally import Tallies
from ..tables import Conventions, Kinds
from ..tables.estimates import Estimate
from ..tables.names import Names
from ..tables.observations import Channel, Observations, Series
from ..tables.observations.columns import unused_measurements
from ..tables.observations.places import station_of
from ..tables.panel import Panel
from ..tables.values.listed import FaultList
from ..tables.values.stated import Ranges, checked_ranges
from . import archive
from .accounting import accounted, described
from .answers import Answer, delivered, joined_fills
from .driving import Table, assigned, require_drivable, with_known_drivers
from .each import for_each
from .estimating import panel_of, readings, tell_of_limits, warn_if_untested
from .filling import filled
from .findings import FEW, ThinChannel, UnusedColumns
from .grids import MASK_OF_TABLE, fill_grids, is_gridded, refuse_for_grids
from .grouped import ONE_FIGURE, Models
from .groups import Groups
from .joint import Estimated
from .matching import remembered
from .model import Model
from .placing import FEWEST, Networks
from .preparing import Prepared
from .screening import Screening
from .settings import Settings, require_positive, require_room, require_savable
from .source import Source
from .wanted import PathLike, Per, Wanted


def fit(
    table: pd.DataFrame,
    x: Names | None = None,
    y: Names | None = None,
    *,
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
    overrides: Sequence[str] = (),
    config_dirs: Folders = (),
    **settings: Any,
) -> Any:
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
            series the row belongs to, such as a station's name, or a list of them. Those that
            evidently split the rows are found, unless this is "-".
        sigma: Columns of known measurement errors, as standard deviations in the outputs' units.
            Name one for all outputs, or one for each in the order of `y`, with "-" for none. A
            value with a large error counts for less.
        drivers: Columns that are known where the outputs are not, such as the rain above a well or
            the days of a holiday. The outputs follow their past and their present. They are not
            outputs themselves, and any holes in them are estimated first.
        drivers_file: A second table of drivers, or its path. It has a time of its own, which may be
            on another step, start earlier and go on longer. All its measurements are drivers,
            unless `drivers` names some. A bare list of dates is a driver too.
        places: A table with a row for each station, or its path. It has the station's name, its
            longitude and latitude or its x and y, and perhaps its height. An empty column whose
            place is listed is estimated, and the model can predict at new places. A long table's
            own coordinates are found without this, and so are those of a NetCDF file.
        by: Columns that split the rows into groups, each of which gets a model of its own. A group
            that fails is logged as an error, and stops no other. `engine="local"` spreads them over
            all cores, and a script must then make the call under `if __name__ == "__main__":`.
        conventions: How the table writes missing values, numbers and dates, where the cells do not
            show it. See `Conventions`.
        kinds: Which columns have bounds, or are angles, running totals or longitude and latitude,
            where their names and values do not show it. See `Kinds`.
        outliers: With "keep" or "fill", gross faults such as spikes and stuck sensors are left
            out, and named in a warning. "use" says that all readings are real.
        valid: The range outside which a reading is a gross fault, by the name of a column or a
            channel, as in `{"ph": (0, 14)}`. Either end may be None.
        drop: A list of faults from `check`, or the path of one. Its stretches become holes.
        overrides: Settings as the command line writes them, such as `["fit.restarts=3"]`.
        config_dirs: Folders of your own YAML configs, such as one for a kernel that you wrote.
        **settings: How to fit. All are optional. `kernel` names the kind of model: the default,
            "auto", tries several and averages them, "lmc" is a quick one for channels that move
            together, and "mosm" also learns cycles and delays. `Q` is the number of patterns, such
            as a trend or a cycle, that the kernel adds up. `seed` fixes the random choices.
            `transform` is "log" to model logarithms, "none", or by default "auto", which takes
            logarithms or powers of the channels that they suit. `likelihood` is "poisson" if all
            the outputs are counts, "bernoulli" if they are 0 or 1, and "student_t" for noise with
            outliers. A dict sets nested keys, as in `fit={"restarts": 3}`.

    Returns:
        The fitted `Model` or, with `by`, the `Models` of all the groups.

    Raises:
        InputError: If a column is not found, a cell cannot be read, the table is too large, or a
            setting is not valid.
        FitError: If the fit fails on valid input.

    Examples:
        Learn two temperatures from four days of readings, and predict them between two readings.

        >>> import numpy as np
        >>> import pandas as pd
        >>> from mogp.api import fit
        >>> hour = np.arange(0, 96, 2)
        >>> wave = np.sin(2 * np.pi * hour / 24)
        >>> table = pd.DataFrame({"hour": hour, "inside": 20 + 3 * wave, "outside": 10 + 6 * wave})
        >>> model = fit(table, x="hour")
        >>> model
        <mogp model of 'inside', 'outside' along 'hour'>
        >>> model.predict(pd.DataFrame({"hour": [29]}))[["hour", "inside", "outside"]].round(1)
           hour  inside  outside
        0    29    22.9     15.8
    """
    found = Settings.of(overrides, settings, config_dirs, grouped=by is not None)
    screening = Screening(outliers, valid, drop, conventions)
    source = Source(table, x, y, channel, sigma, kinds, screening)
    source = source.beside(drivers, drivers_file, places)
    if by is None:
        return _model(source, found.recipe)
    require_savable(found.recipe)
    groups = Groups.of(table, by)
    sources = groups.sources(source).items()
    works = {level: partial(_packed, own, found.recipe) for level, own in sources}
    outcomes = for_each(works, found.engine, found.folders)
    return Models(tuple(groups.columns), outcomes.results, outcomes.failed)


@accounted
def fill(
    table: Any,
    x: Names | None = None,
    y: Names | None = None,
    *,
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
    audit: bool = False,
    only: Names | None = None,
    every: str | float | None = None,
    max_gap: str | float | None = None,
    per: str | float | None = None,
    sum: Names | None = None,
    mean: Names | None = None,
    mask: str | None = None,
    level: float = 0.95,
    samples: int | None = None,
    plot: PathLike | None = None,
    output: PathLike | None = None,
    report: PathLike | None = None,
    overrides: Sequence[str] = (),
    config_dirs: Folders = (),
    **settings: Any,
) -> Any:
    """Return a copy of a table with its empty cells estimated, each with a 95% interval.

    A hole is estimated from the values around it in its own column, and from the other outputs.
    Rows are added only with `every`. A row with an empty input is left as it is. If there is
    nothing to fill, a warning is logged and nothing is fitted. The cells that an earlier `fill`
    wrote are holes, and are filled again.

    An xarray `DataArray` or `Dataset` of images has its clouds filled, and comes back as a
    `Dataset` with NAME_lower and NAME_upper beside each variable NAME. Of the arguments, it takes
    `y`, `mask`, `valid`, `level`, `plot`, `output`, and the codes and the bounds in `conventions`
    and `kinds`. A large stack is done in tiles, which `engine="local"` spreads over all cores.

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
            series the row belongs to, such as a station's name, or a list of them. Those that
            evidently split the rows are found, unless this is "-".
        sigma: Columns of known measurement errors, as standard deviations in the outputs' units.
            Name one for all outputs, or one for each in the order of `y`, with "-" for none. A
            value with a large error counts for less.
        drivers: Columns that are known where the outputs are not, as for `fit`.
        drivers_file: A second table of drivers, or its path, as for `fit`.
        places: A table of the stations' places, or its path, as for `fit`.
        by: Columns that split the rows into groups, each of which is filled by itself, as for
            `fit`. The result's `attrs["failed"]` has the cause for each that is left as it was.
        conventions: How the table writes missing values, numbers and dates, where the cells do not
            show it. See `Conventions`.
        kinds: Which columns have bounds, or are angles, running totals or longitude and latitude,
            where their names and values do not show it. See `Kinds`.
        outliers: What to do with gross faults, such as spikes and stuck sensors, which are named
            in a warning. "keep" leaves them out of the fit and in the table, "fill" replaces them
            too, and "use" says that all readings are real. `check` finds subtler faults too.
        valid: The range outside which a reading is a gross fault, by the name of a column or a
            channel, as in `{"ph": (0, 14)}`. Either end may be None.
        drop: A list of faults from `check`, or the path of one. Its stretches become holes.
        audit: Whether to add NAME_status and NAME_raw for each output. The status is "measured",
            "filled", or "suspect" or "replaced" with the fault's kind, as in "suspect: spike". The
            other has the cell as it was given.
        only: The column to fill, or a list of them. All the outputs are learned from, but the rest
            come back as they were. In a long table it may name single channels.
        every: A step, such as "1h", at which to add the rows that the table lacks. Without it, a
            warning says how many are absent.
        max_gap: The longest gap to fill, such as "6h". Longer ones are left empty, whole.
        per: The length of a period, such as "1d", "1mo" or "1y". The result then has a row for each
            period of the local calendar. Absent rows count as holes, and so do gross faults.
        sum: With `per`, the column to add up, or a list of them. For a running total it gives how
            far that rose.
        mean: With `per`, the column to average, or a list of them. Angles go the short way round.
        mask: In a grid, the variable that marks which cells to fill, or "-" for none. By default
            it is found by its name, and in a stack the cells that are never seen stay empty too.
        level: The probability that an interval holds its value.
        samples: A number of joint draws of all the holes, to return in place of the intervals. With
            `per`, they are draws of the periods.
        plot: A .png, .pdf or .svg file in which to draw the data and the filled values.
        output: A file to write the result to, as `write_table` does. Its name and its room for the
            table are checked before the fit. In a workbook the changed cells are tinted, and a
            second sheet has the account that `report` gives.
        report: An .html file to give an account in: what was done and guessed, how good the fills
            are, the faults, and a plot of each column. It opens with no network.
        overrides: Settings as the command line writes them, such as `["fit.restarts=3"]`.
        config_dirs: Folders of your own YAML configs, such as one for a kernel that you wrote.
        **settings: How to fit, as for `fit`. None is needed: by default, several kinds of model are
            tested on holes like yours, and averaged.

    Returns:
        The table's own rows and columns with the holes filled, followed by NAME_lower and
        NAME_upper for each output NAME. These give the range in which a measurement would fall 95%
        of the time, and are empty for cells that were not filled. New cells are numbers, except
        that a table from `read_table` stays text. With `samples`, it is that many completed copies
        of the table, under a first column "sample" that counts from 1, and has no intervals.

        With `per`, it has each period's start, and then NAME, NAME_lower, NAME_upper and
        NAME_filled for each column named: the expected value, its interval, and the share of its
        cells that were estimated. A last column, "partial", marks any period that is only partly
        within the record.

    Raises:
        InputError: If a column is not found, a cell cannot be read, the table is too large, or a
            setting or the name of the plot is not valid.
        FitError: If the fit fails on valid input.

    Examples:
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
    gridded = is_gridded(table)
    found = Settings.of(overrides, settings, config_dirs, grouped=gridded or by is not None)
    if gridded:
        roles = {"x": x, "channel": channel, "sigma": sigma, "by": by, "only": only}
        beside = {"drivers": drivers, "drivers_file": drivers_file, "places": places, "drop": drop}
        asked = {"every": every, "max_gap": max_gap, "samples": samples, "audit": audit}
        periods = {"per": per, "sum": sum, "mean": mean, "report": report}
        refuse_for_grids({**roles, **beside, **asked, **periods, "outliers": outliers == "fill"})
        wanted = Wanted(level, plot=plot)
        return fill_grids(table, y, mask, kinds, valid, conventions, found, wanted, output)
    if mask is not None:
        raise InputError(MASK_OF_TABLE)
    wanted = Wanted(level, samples, found.recipe.seed, plot, only=only, output=output, audit=audit)
    wanted = replace(wanted, per=Per.of(per, sum, mean), report=report)
    screening = Screening(outliers, valid, drop, conventions).serving(wanted)
    source = Source(table, x, y, channel, sigma, kinds, screening)
    source = source.beside(drivers, drivers_file, places)
    work = partial(_filled, wanted=wanted, recipe=found.recipe, every=every, max_gap=max_gap)
    if by is None:
        return delivered(work(source), wanted)
    if plot is not None:
        raise InputError(ONE_FIGURE)
    groups = Groups.of(table, by)
    works = {level: partial(work, own) for level, own in groups.sources(source).items()}
    outcomes = for_each(works, found.engine, found.folders)
    return delivered(joined_fills(outcomes, groups, wanted), wanted)


def fitted(
    found: Prepared,
    recipe: Recipe,
    holes: list[Array] | None = None,
    shown: Array | None = None,
    fills: bool = True,
    thorough: bool = False,
) -> Model:
    """Fit the channels that vary, and keep the others' data so that they can be predicted too.

    Args:
        found: The table.
        recipe: The settings.
        holes: The rows at which each series may be estimated. Without them, that may be anywhere.
        shown: Whether each series' error is to be reported. By default all are.
        fills: Whether it may be asked about points within the record.
        thorough: Whether the error of every series is measured, as an account needs.
    """
    table = found.table
    require_drivable(found.drivers, recipe, found.kinds)
    if recipe.transform == "log":
        require_positive(table, found.kinds)
    unread = [
        one.channel
        for one in table.series
        if one.observed.sum() < FEWEST and station_of(table.places, one.channel)
    ]
    for series in table.series:
        if series.channel not in unread:
            _warn_if_thin(series)
    channels = tuple(series.channel for series in table.series)
    unfitted = tuple(None if one.varies else readings(table, one) for one in table.series)
    model = Model(table.axes, channels, table.channel_column, None, unfitted, tuple(found.kinds))
    numbers = [number for number, series in enumerate(table.series) if series.varies]
    if not numbers:
        return _placed(model, table, unread, recipe, anywhere=False)

    varying = table.varying
    if holes is not None:  # the cross-validation copies only the holes that are to be filled
        varying = [table.series[number].with_holes(holes[number]) for number in numbers]
    panel, points = panel_of(table, varying, [found.kinds[number] for number in numbers])
    drivers = assigned(found.drivers, [one.channel for one in varying])
    panel = with_known_drivers(replace(panel, drivers=drivers), points[:, 0])

    def announce(coded: Panel, solver: Solver) -> None:
        require_room(solver, len(varying), len(panel.y), len(points), recipe.fixed_shapes)
        Aside(f"Fitting {len(panel.y):,} values with the {solver.name} solver.").tell()

    treated = Treated.fit(
        panel,
        recipe,
        holes=points if fills and (len(points) or holes is not None) else None,
        sphere=found.sphere,
        forecasts=holes is None,
        wanted=None if shown is None else np.flatnonzero(shown[numbers]),
        fills=fills,
        thorough=thorough,
        before=announce,
    )
    tell_of_limits(panel)
    for finding in treated.treatment.findings:
        finding.tell()
    if isinstance(treated.fitted, Ensemble):
        for finding in treated.fitted.findings:
            finding.tell()
    else:
        for line in treated.fitted.report:
            Aside(line).tell()
    model = replace(model, fitted=treated.fitted, treatment=treated.treatment)
    return _placed(model, table, unread, recipe, anywhere=holes is None and shown is None)


def _placed(
    model: Model, table: Observations, unread: list[Channel], recipe: Recipe, anywhere: bool
) -> Model:
    if table.places is None:
        return model
    networks = Networks.fit(table.places, model._treated, unread, recipe, anywhere)
    return replace(model, networks=networks)


def _model(source: Source, recipe: Recipe) -> Model:
    found = source.prepared([recipe.likelihood])
    kept = remembered(found.table, source.screening.conventions)
    valid = checked_ranges(source.screening.valid or {}, "valid")
    model = fitted(found, recipe)
    table = found.table
    curves = [
        Drawn(readings(table, one), Estimate.empty(one.channel, table)) for one in table.series
    ]
    Tallies.of(described(curves), "fitted").tell()
    return replace(model, conventions=kept, valid=valid)


def _packed(source: Source, recipe: Recipe) -> bytes:
    return archive.packed(_model(source, recipe)._state())


def _filled(
    source: Source,
    wanted: Wanted,
    recipe: Recipe,
    every: str | float | None,
    max_gap: str | float | None,
) -> Answer:
    parsed = source.observed()
    if not (wanted.only or wanted.per) and (
        unused := unused_measurements(parsed, source.conventions)
    ):
        UnusedColumns(unused).tell()
    found = source.prepared([recipe.likelihood], parsed)

    def estimate(whole: Observations, holes: list[Array]) -> Estimated:
        shown = wanted.shown([one.channel for one in whole.series])
        model = fitted(replace(found, table=whole), recipe, holes, shown, thorough=wanted.account)
        rows = [own if kept else own[:0] for own, kept in zip(holes, shown, strict=True)]
        warn_if_untested(model._treated, model.axes, whole.inputs[np.hstack(rows)])
        return model._estimate_holes(whole.inputs, rows, wanted)

    return filled(found.table, found.kinds, found.sphere, estimate, wanted, every, max_gap)


def _warn_if_thin(series: Series) -> None:
    values = series.values[series.observed]
    constant = None if np.ptp(values) else float(values[0])
    if constant is not None or len(values) < FEW:
        ThinChannel(series.channel.name, len(values), constant).tell()
