"""Decide what a table's values are: which readings to trust, and what kind each column is.

`strays` sets aside the rows whose times are far from the rest, and `screening` the readings that
`wild` and `stuck` find. `recognition` gives each channel its `Kind`: what the user said in
`stated.Kinds`, or else what the name and the values show, by way of `evidence`. Nothing here fits a
model.
"""
