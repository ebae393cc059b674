"""List the faults in a table."""

import os
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..models.faults import examine, gross_faults, sensors_of
from ..reports.drawn import Drawn
from ..reports.faults import LISTED, SetAside, for_file
from ..tables import Conventions, Kinds
from ..tables.estimates import Estimate
from ..tables.files.write import check_destination
from ..tables.names import Names
from ..tables.observations import observe
from ..tables.values.faults import set_aside
from ..tables.values.listed import FaultList, as_list
from ..tables.values.recognition import forms_of
from ..tables.values.stated import Ranges, checked_kinds, invalid_faults
from .accounting import accounted, described
from .answers import Answer, delivered
from .estimating import readings
from .inspecting import announced, table_at
from .screening import Screening, off_special_days, require_readings
from .wanted import PathLike, Wanted, check_figure


@accounted
def check(
    table: pd.DataFrame | PathLike,
    x: Names | None = None,
    y: Names | None = None,
    *,
    channel: Names | None = None,
    sigma: Names | None = None,
    conventions: Conventions | None = None,
    kinds: Kinds | None = None,
    valid: Ranges | None = None,
    drop: FaultList | None = None,
    outliers: str = "keep",
    plot: PathLike | None = None,
    output: PathLike | None = None,
    report: PathLike | None = None,
) -> pd.DataFrame:
    """Return the faults in a table, worst first, each as a stretch of one channel's readings.

    A Gaussian process is fitted to all the channels. So a storm that they share is no fault, and a
    drift in one of them is. Look through the list, delete the rows that you know to be real, and
    give the rest to `fill` as `drop`. docs/faults.md describes each kind.

    Args:
        table: The measurements: a DataFrame, or the path of a file or a folder. It is not changed.
        x: The input columns, as for `fit`. The default is the table's one time, or its one pair of
            coordinates. With several inputs, only spikes and invalid readings are found.
        y: The columns to check. The default is every other column of measurements.
        channel: For a long table, the columns that say which series a row belongs to, as for `fit`.
        sigma: Columns of known measurement errors, which are then not checked as measurements.
        conventions: How the table writes missing values, numbers and dates, where the cells do not
            show it. See `Conventions`.
        kinds: Which columns have bounds, or are angles, running totals or counts. See `Kinds`.
        valid: The range outside which a reading is invalid, by the name of a column or a channel,
            as in `{"ph": (0, 14)}`. Either end may be None.
        drop: A list of faults that are known already, or its file. Their readings are passed over.
        outliers: With "use", no row is set aside for a stray time.
        plot: A .png, .pdf or .svg file in which to draw the faults, and the worst of them up close.
        output: A .csv, .tsv, .xlsx or .parquet file to write the list to.
        report: An .html file in which to show every fault in a plot of its column.

    Returns:
        A DataFrame with a row for each fault. `channel` names its series. `kind` is "invalid",
        "spike", "stuck", "erratic", "offset", "drift" or "step". `start` and `end` are its first
        and last reading, and `readings` counts them. `size` is how far they are from what was
        expected, in the channel's units. `score` ranks the faults by their size and their length,
        and `reason` is a plain sentence.

    Raises:
        InputError: If a column is not found, a cell cannot be read, or an argument is not valid.

    Examples:
        Two gauges follow one river, and the second is 3 too high for two days.

        >>> import numpy as np
        >>> import pandas as pd
        >>> from mogp.api import check
        >>> random = np.random.default_rng(0)
        >>> river = random.normal(size=1000).cumsum() / 5
        >>> upper, lower = river + random.normal(0, 0.1, (2, 1000))
        >>> lower[500:548] += 3
        >>> table = pd.DataFrame({"hour": range(1000), "upper": upper, "lower": lower})
        >>> check(table, x="hour")[["channel", "kind", "start", "end", "size"]].round()
          channel    kind  start  end  size
        0   lower  offset    500  547   3.0
    """
    check_figure(plot)
    inputs = [Path(one) for one in (table, drop) if isinstance(one, str | os.PathLike)]
    wanted = Wanted(output=output, report=report)
    for path in filter(None, (output, report)):
        check_destination(Path(path), inputs)
    parsed = observe(table_at(table, x, y, channel, sigma), x, y, channel, sigma, conventions)
    whole = Screening(drop=drop, conventions=conventions).dropped(announced(parsed, outliers))
    invalid = invalid_faults(whole, valid or {})
    left = set_aside(whole, invalid, holes=False)
    require_readings(left)
    forms = forms_of(left, checked_kinds(kinds))
    found = examine(sensors_of(whole, forms), invalid + gross_faults(sensors_of(left, forms)))
    found = replace(found, faults=off_special_days(whole, found.faults))
    faults = as_list(whole, found.faults)
    sound = set_aside(whole, found.faults, holes=False)
    SetAside(sound, found.faults, LISTED).tell()
    curves = [
        Drawn(readings(sound, one), Estimate.empty(one.channel, sound), form)
        for one, form in zip(sound.series, forms, strict=True)
    ]
    frame = faults if output is None else for_file(faults, Path(output))
    delivered(Answer(frame, whole.axes, described(curves), verb="checked"), wanted)
    if plot is not None:
        from ..reports.figures.faults import draw_faults

        draw_faults(whole.axes, found, plot)
    return faults
