"""Read users' tables, turn them into data for a fit, and put the predictions back.

Start with `observations.observe`, which is the middle of three steps:

    1. `files` reads a file as a DataFrame of text, with the notes of `source` on its units.
    2. `observations` finds its inputs and outputs, and has `numbers`, `times` and `axes` parse
       them. `values` says which readings to trust and what kind each column is, and `gaps` which
       holes to fill.
    3. `estimates` puts predictions into a DataFrame, which `files` writes.

`panel` has the readings in the form that every model takes, and `steps` finds their even steps.

An input is a column that says where or when, an output is a column of measurements, and a channel
is one measured series. In array shapes, D is the number of inputs and "rows" the table's length.
"""

from .conventions import Conventions
from .files.read import read_table
from .files.write import write_table
from .values.stated import Kinds

__all__ = ["Conventions", "Kinds", "read_table", "write_table"]
