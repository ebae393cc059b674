"""What a dataset returns: values to train on, values held out for testing, and how to score them.

A dataset is a function `(seed, **options) -> list[Task]`.
"""

from dataclasses import dataclass, field
from typing import Any

from ..common import Array
from ..common.kinds import Kind
from ..tables.axes import Axis
from ..tables.censored import Censored
from ..tables.drivers import Driver
from ..tables.places import Siting


@dataclass(frozen=True)
class Target:
    """Some of a task's held-out values, which are scored together as one column of the results.

    Attributes:
        name: The column's heading.
        rows: The values' indices in the task's `x_test` and `y_test`.
        error_unit: What errors are divided by, such as the data's standard deviation. It is used
            for scoring only, and no fit sees it.
        centre: SMSE compares the squared errors with those of this constant. By default it is the
            mean of the held-out values themselves.
        angle: Whether they are angles in degrees, whose errors are taken the short way round.
        quantiles: Whether they are also scored by the quantile loss.
    """

    name: str
    rows: Array
    error_unit: float = 1.0
    centre: float | None = None
    angle: bool = False
    quantiles: bool = False


@dataclass(frozen=True)
class Task:
    """The data for one fit, and what is needed to score its predictions.

    A channel is one measured series, such as a station or a metal. A point is a row of D inputs,
    such as a time or two coordinates, followed by its channel's number.

    Attributes:
        name: Tells the task from the others of its dataset.
        x_train: The training points [N, D + 1].
        y_train: Their values [N].
        x_test: The held-out points [M, D + 1].
        y_test: Their values [M].
        targets: The groups of held-out values that are scored.
        inputs: An axis label for each input, with its unit.
        channels: The channels' names, in the order of their numbers.
        unit: The unit of the values.
        sigma: Known measurement errors of the training values [N], as standard deviations.
        noisy: Whether `y_test` has noise in it, so that the predicted intervals should too.
        baseline: The simple method to compare with: a key of `BASELINES` in
            `experiments.scoring.baselines`.
        note: Text to print under the results, such as where the data is from, or that it is a
            stand-in for the paper's.
        truth: Further facts, as JSON values and arrays, which no fit sees. They are for figures and
            reports, and for the oracle, which predicts simulated data from its true covariance.
        time: The number of the input that holds dates or times in seconds, if one does.
        kinds: The kind of each channel, if predictions have to obey bounds, angles or totals.
        sphere: With `kinds`, the numbers of the inputs that are longitude and latitude, if any are.
        along: The number of an input that has a before and an after but no dates, such as a year
            beside coordinates.
        raw: Whether the training values have faults, of which the gross ones are to be found and
            left out of the fit.
        axis: How its one input is written. With dates, the default model then follows the calendar.
        drivers: The columns that are known at the test points too. Only `kernel=auto` uses them.
        sitings: Where the channels are. The last few may then have no training values.
        layout: "images", if the inputs are the numbers of an image, a row and a column.
        censored: The training readings that give only a limit, if any do. They need `kinds`.
    """

    name: str
    x_train: Array
    y_train: Array
    x_test: Array
    y_test: Array
    targets: tuple[Target, ...]
    inputs: tuple[str, ...]
    channels: tuple[str, ...]
    unit: str = ""
    sigma: Array | None = None
    noisy: bool = True
    baseline: str = "mean"
    note: str = ""
    truth: dict[str, Any] = field(default_factory=dict)
    time: int | None = None
    kinds: tuple[Kind, ...] = ()
    sphere: tuple[int, int] | None = None
    along: int | None = None
    raw: bool = False
    axis: Axis | None = None
    drivers: tuple[Driver, ...] = ()
    sitings: tuple[Siting, ...] = ()
    layout: str = ""
    censored: Censored | None = None
