"""Decide what a table's values are: which readings to trust, and what kind each column is.

Start with `screening.screened`, which leaves out the readings that `wild` and `stuck` find. Then
`recognition.kinds_of` gives each channel its `Kind`: what the user said in `stated.Kinds`, or else
what the name and the values show, by way of `evidence`. Nothing here fits a model.
"""
