"""Turn a table and the names of its columns into observations to fit and holes to fill.

Start with `columns.observe`, which returns the classes of `series`. Where the user names none,
`inputs`, `levels` and `outputs` find the columns.

Inputs are the D columns that say where or when, and outputs hold the measurements. A channel is one
measured series. In a wide table, each output is a channel. A long table also has a channel column,
such as a station's name, and each distinct value in it, called a level, makes a channel of each
output.
"""

from .columns import observe
from .series import Channel, Observations, Series

__all__ = ["Channel", "Observations", "Series", "observe"]
