"""Users' tables, in and out.

file -> decoding -> delimited or workbook -> layout -> a DataFrame of text (read)
DataFrame -> numbers and times -> axes and channels (observations) -> tasks (holdout)
predictions -> estimates -> a DataFrame -> write -> file
"""

from .conventions import Conventions
from .files.read import read_table
from .files.write import write_table

__all__ = ["Conventions", "read_table", "write_table"]
