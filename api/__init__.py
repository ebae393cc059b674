"""Fill, fit, predict, explain and compare, on DataFrames. See docs/python.md."""

from ..common import FitError, InputError
from ..datasets.tables import Conventions, read_table, write_table
from .comparison import Comparison, compare
from .fitting import fill, fit
from .model import Model, load

__all__ = [
    "Comparison",
    "Conventions",
    "FitError",
    "InputError",
    "Model",
    "compare",
    "fill",
    "fit",
    "load",
    "read_table",
    "write_table",
]
