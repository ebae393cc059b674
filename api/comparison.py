"""Measure how well a table can be predicted, by hiding known values and predicting them.

This is the papers' way of comparing kernels, applied to your own table: repeat the trial with other
values hidden, and test whether the errors differ by more than chance.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd

from ..common import InputError
from ..datasets.holdout import Holdout
from ..experiments.config import Folders, expand
from ..experiments.running import run_tasks
from ..experiments.scoring import Results
from ..inference import Recipe
from ..inference.solvers import Problem
from ..inference.solvers.choice import choose
from ..inference.solvers.variational import Variational
from ..reports import pairwise, tables
from ..reports.advice import Contest, lead
from ..tables import Conventions, Kinds
from ..tables.names import Names
from ..tables.observations.levels import spoken
from ..tables.values.listed import FaultList
from ..tables.values.stated import Ranges
from .backtesting import Backtest, backtest
from .driving import Table, assigned, require_drivable
from .each import for_each
from .groups import Groups
from .preparing import Prepared
from .screening import Screening
from .settings import as_overrides, require_positive, require_room
from .source import Source

# Serial by default, since worker processes would import the calling script again.
SEEDS, SERIAL, WINDOWS = "seed=range(5)", "engine=serial", 20


@dataclass(frozen=True, repr=False)
class Comparison:
    """The result of `compare`: each model's errors, and tests of the differences between them.

    Print it for a summary, or use `errors` and `tests` for the figures as DataFrames. A target is a
    series whose values were hidden. A kernel is a kind of model, and "baseline" is the simple
    method that a kernel should beat.

    Attributes:
        results: Every trial's data, predictions and scores, from which the tables are made.
        others: With `by`, those of each group after the first, and the tables have a `group` too.
        failed: With `by`, the cause for each group that could not be compared, by its name.

    Examples:
        >>> import numpy as np
        >>> import pandas as pd
        >>> from mogp.api import compare
        >>> hour = np.arange(0, 96, 2)
        >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
        >>> comparison = compare(table, x="hour", seed=range(2))
        >>> print(comparison)  # doctest: +ELLIPSIS
        Use kernel=auto, which is the default. Its error was ... of the baseline's.
        <BLANKLINE>
        table: MAE, mean ± deviation over 2 seeds
        ...
        Each seed hides 20% of each target's values at random. The baseline is the nearest value.
        <BLANKLINE>
        table: pairwise tests of MAE
        ...
    """

    results: Results
    others: tuple[Results, ...] = ()
    failed: dict[str, str] = field(default_factory=dict)

    @property
    def errors(self) -> pd.DataFrame:
        """The errors on the hidden values, for each kernel and for the baseline.

        There are five metrics. Lower is better for all but the last.

            mae       The mean absolute error, in the target's units.
            rmse      The root mean squared error, in the target's units.
            smse      The mean squared error divided by the variance of the hidden values.
            nlpd      The negative log predictive density, which also judges the intervals' widths.
            coverage  The share of hidden values inside their 95% interval. It should be near 0.95.

        Returns:
            A DataFrame with a row for each `target`, `kernel`, `Q` and `metric`. `values` lists the
            result of each seed, with None for a failed fit, and `mean` and `std` are their mean and
            standard deviation. If other settings were varied, `settings` holds them.

        Examples:
            >>> import numpy as np
            >>> import pandas as pd
            >>> from mogp.api import compare
            >>> hour = np.arange(0, 96, 2)
            >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
            >>> errors = compare(table, x="hour", seed=range(4)).errors
            >>> errors.query("metric == 'mae'")[["target", "kernel", "mean"]].round()
              target    kernel  mean
            0   temp      auto   0.0
            5   temp  baseline   2.0
        """
        entries = [one for results in self.every for one in tables.entries(results)]
        frame = pd.DataFrame(entries).rename(columns={"config": "group"})
        return frame.drop(columns=["paper"] if self.others else ["group", "paper"])

    @property
    def tests(self) -> pd.DataFrame:
        """Tests of whether two models' mean absolute errors differ by more than chance.

        Each is a Kolmogorov–Smirnov test, which asks whether two sets of errors, one error for each
        seed, could come from the same distribution. It takes at least four seeds for p to fall
        below 0.05. All seeds share one table, so read p as a guide.

        Returns:
            A DataFrame with a row for each `target` and pair of models, the baseline included.
            `first_kernel`, `first_Q`, `second_kernel` and `second_Q` name the pair. `difference` is
            the first's mean error minus the second's, so it is negative if the first is better.
            `lower` and `upper` are its 95% interval, from resampling what `resampled` names, and
            are empty with two or three seeds. `statistic` and `p` are the test's result, and
            `p_holm` is p adjusted for the number of pairs. `p_paired` is that of a test that
            compares the two seed by seed, which is the more sensitive. `config` is the comparison's
            name, and `metric` the error that was tested.

        Examples:
            The model beats the baseline by about 2 degrees, and p is below 0.05.

            >>> import numpy as np
            >>> import pandas as pd
            >>> from mogp.api import compare
            >>> hour = np.arange(0, 96, 2)
            >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
            >>> tests = compare(table, x="hour", seed=range(4)).tests
            >>> columns = ["first_kernel", "second_kernel", "difference", "p"]
            >>> tests[columns].round({"difference": 0, "p": 2})
              first_kernel second_kernel  difference     p
            0         auto      baseline        -2.0  0.03
        """
        entries = [one for results in self.every for one in pairwise.entries(results)]
        return pd.json_normalize(entries, sep="_")

    @property
    def every(self) -> list[Results]:
        """The `results`, and then the `others`.

        Returns:
            A list with the results of each group, or with one entry if there are no groups.

        Examples:
            >>> import pandas as pd
            >>> from mogp.api import compare
            >>> table = pd.DataFrame({"day": range(30), "height": range(100, 160, 2)})
            >>> len(compare(table, x="day", seed=0).every)
            1
        """
        return [self.results, *self.others]

    @property
    def advice(self) -> list[str]:
        """Which model to use, and why.

        Returns:
            A few sentences. Models are ranked by their mean absolute error over the baseline's, and
            the default is kept unless another is clearly ahead.

        Examples:
            >>> import pandas as pd
            >>> from mogp.api import compare
            >>> table = pd.DataFrame({"day": range(30), "height": range(100, 160, 2)})
            >>> compare(table, x="day", seed=0).advice[0][:38]
            'Use kernel=auto, which is the default.'
        """
        return Contest.of_runs(self.every).advice()

    def render(self, form: str = "table", metric: str | None = None, verbose: bool = False) -> str:
        """Return the comparison as text, as `mogp compare` prints it.

        Args:
            form: "table" for plain text, "md" for Markdown, "latex", "csv" or "json".
            metric: The error to show: "mae", "rmse", "smse", "nlpd" or "coverage", which `errors`
                explains. By default, CSV and JSON hold all five, and the other forms show "mae".
            verbose: Whether the notes give the weights that the default chose.

        Returns:
            The `advice`, and the tables of errors and of tests. CSV and JSON hold the errors alone.

        Raises:
            InputError: If the form or the metric is not one of those.

        Examples:
            >>> import numpy as np
            >>> import pandas as pd
            >>> from mogp.api import compare
            >>> hour = np.arange(0, 96, 2)
            >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
            >>> comparison = compare(table, x="hour", seed=range(2))
            >>> print(comparison.render("md", metric="rmse"))  # doctest: +ELLIPSIS
            Use kernel=auto, which is the default. Its error was ... of the baseline's.
            <BLANKLINE>
            **table: RMSE, mean ± deviation over 2 seeds**
            <BLANKLINE>
            | kernel | Q | temp |
            | --- | --- | --- |
            | Auto |  | ... ± ... |
            | baseline |  | ... ± ... |
            ...
        """
        errors = tables.render(self.every, form, metric, fits=verbose)
        if form in ("csv", "json"):
            return errors
        return f"{lead(self.advice, form)}{errors}\n{pairwise.render(self.every, form, metric)}"

    def __repr__(self) -> str:
        return self.render()


def compare(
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
    holdout: str = "random",
    fraction: float = 0.2,
    ahead: str | float | None = None,
    windows: int | None = None,
    target: Names | None = None,
    name: str = "table",
    overrides: Sequence[str] = (),
    config_dirs: Folders = (),
    **settings: Any,
) -> Any:
    """Hide some known values, predict them, and report each model's errors.

    Use it to learn how far to trust `fill` or a forecast on your table, or to choose between
    kernels (kinds of model). The trial is repeated for each seed, five times by default, with other
    values hidden. A simple baseline is scored too: least squares on the other series, or the
    nearest known value if there are no others or all are hidden at the end. If only some are, it is
    the better of the two. Nothing is stored.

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
        drivers: Columns that are known where the outputs are not, as for `fit`. None is hidden.
        drivers_file: A second table of drivers, or its path, as for `fit`.
        places: A table of the stations' places, or its path, as for `fit`.
        by: Columns that split the rows into groups, each of which is compared by itself.
        conventions: How the table writes missing values, numbers and dates, where the cells do not
            show it. See `Conventions`.
        kinds: Which columns have bounds, or are angles, running totals or longitude and latitude,
            where their names and values do not show it. See `Kinds`.
        outliers: With "keep" or "fill", gross faults such as spikes and stuck sensors are neither
            fitted nor scored, and are named in a warning. "use" says that all readings are real.
        valid: The range outside which a reading is a gross fault, by the name of a column or a
            channel, as in `{"ph": (0, 14)}`. Either end may be None.
        drop: A list of faults from `check`, or the path of one. Its stretches become holes.
        holdout: What to hide. "random" imitates scattered holes, "gap" a sensor that was dead for
            one stretch, and "end" a forecast. "end" needs a single input, or exactly one that is a
            time. "place" leaves out whole stations, beside the nearest one and inverse distance.
        fraction: The share of each target's values to hide, above 0 and at most 0.5.
        ahead: With a length such as "1d", it is a rolling backtest in place of `holdout`. From
            each of several moments, a model is fitted to all that came before, and forecasts so
            far. The errors are given by distance, beside those of the last value and season.
        windows: The number of those moments, by default 20. A short record may have room for fewer.
        target: The series to hide and score, or a list of them. The default is all that have at
            least eight values and are not constant.
        name: The title of the printed tables.
        overrides: Settings as the command line writes them, such as `["fit.restarts=3"]`.
        config_dirs: Folders of your own YAML configs, such as one for a kernel that you wrote.
        **settings: How to fit, as for `fit`, except that each value in a list or a range is tried,
            as in `kernel=["auto", "mosm"]` or `seed=range(10)`. `engine="local"` spreads the fits
            over all cores, and a script must then make the call under `if __name__ == "__main__":`.

    Returns:
        A `Comparison` or, with `ahead`, a `Backtest`. Each prints as tables. A fit that fails is
        noted there, and raises no error.

    Raises:
        InputError: If the table or a setting is not valid, as for `fit`, or a target has too few
            values to hide any.

    Examples:
        The inside temperature follows the outside one four hours later. In a gap, the mean
        absolute error of "mosm", which can learn such a delay, is far below the baseline's.

        >>> import numpy as np
        >>> import pandas as pd
        >>> from mogp.api import compare
        >>> hour = np.arange(0, 96, 2)
        >>> table = pd.DataFrame({"hour": hour})
        >>> table["outside"] = 10 + 6 * np.sin(2 * np.pi * hour / 24)
        >>> table["inside"] = 20 + 3 * np.sin(2 * np.pi * (hour - 4) / 24)
        >>> comparison = compare(table, x="hour", target="inside", holdout="gap", seed=range(2))
        >>> comparison.errors.query("metric == 'mae'")[["target", "kernel", "mean"]].round()
           target    kernel  mean
        0  inside      auto   0.0
        5  inside  baseline   2.0
    """
    if ahead is None and windows is not None:
        raise InputError("--windows counts the forecasts of a backtest. Give --ahead too.")
    if ahead is not None and (holdout, fraction) != ("random", 0.2):
        raise InputError("--ahead says what to hide, so leave --holdout and --fraction out.")
    lines = [SEEDS] * (ahead is None) + [SERIAL, *as_overrides(overrides, settings)]
    screening = Screening(outliers, valid, drop, conventions)
    source = Source(table, x, y, channel, sigma, kinds, screening)
    source = source.beside(drivers, drivers_file, places)
    hidden = (
        (holdout, fraction) if ahead is None else (ahead, WINDOWS if windows is None else windows)
    )
    work = partial(
        _compared,
        backtested=ahead is not None,
        hidden=hidden,
        target=target,
        config_dirs=config_dirs,
    )
    if by is None:
        return work(source, name, lines)
    sweep = expand(lines, config_dirs)[0]
    within = [line for line in lines if not line.lstrip("+~").startswith("engine")] + [SERIAL]
    sources = Groups.of(table, by).sources(source).items()
    works = {level: partial(work, own, spoken(level), within) for level, own in sources}
    outcomes = for_each(works, sweep.configs[0].engine, sweep.folders)
    found: list[Any] = list(outcomes.results.values())
    if ahead is None:
        return Comparison(
            found[0].results, tuple(one.results for one in found[1:]), outcomes.failed
        )
    records = [{"group": one.name} | record for one in found for record in one.records]
    failed = {f"{one.name}, {key}": cause for one in found for key, cause in one.failed.items()}
    notes = [f"In {found[0].name}: {note}" for note in found[0].notes]
    return Backtest(name, records, notes, outcomes.failed | failed)


def _compared(
    source: Source,
    name: str,
    lines: list[str],
    backtested: bool,
    hidden: tuple[Any, Any],
    target: Names | None,
    config_dirs: Folders,
) -> Comparison | Backtest:
    """Compare on one table. `hidden` is a pattern and a share, or a length and a count."""
    sweep = expand(lines, config_dirs)[0]
    recipes = [config.recipe for config in sweep.configs]
    found = source.prepared([recipe.likelihood for recipe in recipes])
    if any(recipe.transform == "log" for recipe in recipes):
        require_positive(found.table, found.kinds)
    _require_room(found, recipes)
    # Other kernels may stand beside the default, and do without the drivers.
    require_drivable(found.drivers, max(recipes, key=lambda one: one.even), found.kinds)
    if backtested:
        if sweep.name:
            raise InputError("config= and dataset= do not apply to your own data: leave them out.")
        return backtest(found, *hidden, target, name, sweep.configs, sweep.folders)
    drivers = assigned(found.drivers, [one.channel for one in found.table.varying])
    tasks = Holdout(found.table, *hidden, target, found.forms, found.sphere, drivers)
    return Comparison(run_tasks(name, tasks, lines, config_dirs))


def _require_room(found: Prepared, recipes: list[Recipe]) -> None:
    """Refuse a table that is too large for the solver that some recipe would use."""
    if varying := found.table.varying:
        x, y, sigma, _ = found.table.stack(varying)
        pairs = zip(found.forms, found.table.series, strict=True)
        own = [form.likelihood for form, series in pairs if series.varies]
        # No solver has lower limits than the variational one.
        if len(varying) > Variational.most_channels or len(y) > Variational.most_values:
            for recipe in recipes:
                laws = tuple(one or recipe.likelihood for one in own)
                solver = choose(Problem(x, y, recipe, sigma, likelihoods=laws))
                require_room(solver, len(varying), len(y), 0, recipe.fixed_shapes)
