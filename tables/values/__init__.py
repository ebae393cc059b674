"""Decide what a table's values are: which are readings, and what kind each column is.

`strays` sets aside the rows whose times are far from the rest, and `earlier` the cells that an
earlier fill wrote. `faults` takes faults out of a table, and `listed` writes and reads their list.
`recognition` gives each channel its `Kind`: what the user said in `stated.Kinds`, or else what the
name and the values show, by way of `evidence`. Nothing here fits a model.
"""
