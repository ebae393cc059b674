"""Fill the holes in a table of measurements, and predict new values, with pandas DataFrames.

Start with `fill`, which returns your table with its empty cells estimated, or `forecast`, which
returns the rows that follow it. `check` lists the faults in a raw record, which `fill` can then
replace. `fit` returns a `Model`, which can predict elsewhere, explain what it found, and be saved
for `load`. `compare` measures how accurate the predictions are on your table. `read_table` and
`write_table` handle files, `inspect` shows how a table is understood, `Conventions` describes
unusual ways of writing values, and `Kinds` says which columns have bounds, or are angles or running
totals. `Imputer` does what `fill` does as a step of a scikit-learn pipeline. `example` writes some
tables to try them on.

A few terms recur:

    input     A column that says where or when a row was measured, such as a time.
    output    A column of measurements, which may have holes.
    channel   One measured series: an output or, in a long table, one station's part of it.
    driver    A column that is known where the outputs are not, such as the rain above a well.
    long      Said of a table with one measurement in each row, and a column that names its series.
    kernel    The model's assumption about how alike nearby values and different channels are.

The model is a Gaussian process, which predicts each value from the measurements near it, in its own
channel and in related ones, and says how sure it is. You need not choose a kernel: the default,
"auto", tries several on your data and averages them.

Bad input raises `InputError`, and a fit that fails raises `FitError`. Their messages name the
command line's options, so read `--y` as `y=...` and `--missing` as `Conventions(missing=...)`.
Warnings and progress go to the logger "mogp". docs/python.md has an overview.
"""

from typing import Any

from ..common import FitError, InputError
from ..reports.inspection import Inspection
from ..tables import Conventions, Kinds, read_table, write_table
from .backtesting import Backtest
from .checking import check
from .comparison import Comparison, compare
from .examples import example
from .fitting import fill, fit
from .forecasting import forecast
from .grouped import Models, load
from .inspecting import inspect
from .model import Model

__all__ = [
    "Backtest",
    "Comparison",
    "Conventions",
    "FitError",
    "InputError",
    "Inspection",
    "Kinds",
    "Model",
    "Models",
    "check",
    "compare",
    "example",
    "fill",
    "fit",
    "forecast",
    "inspect",
    "load",
    "read_table",
    "write_table",
]


def __getattr__(name: str) -> Any:
    # scikit-learn is optional, so `Imputer` is imported on first use, and `import *` leaves it out.
    if name != "Imputer":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .imputer import Imputer

    return Imputer
