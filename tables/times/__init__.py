"""Read dates and times, in the usual written forms, as seconds since 1970.

Start with `read.read_times`, which reads one column. `spellings` finds the fields in a cell's
shape, and `fields` turns them into seconds for all the cells of that shape. `rivals` chooses where
the cells can be read in several ways, and `zones` converts to UTC. `counts` recognises numbers that
are times, and `parts` joins the columns of a time that is split over several.
"""

from .calendar import DAY, YEAR, to_timestamps
from .read import Times, read_times

__all__ = ["DAY", "YEAR", "Times", "read_times", "to_timestamps"]
