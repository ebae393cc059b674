"""`kernel=auto` for short or irregular records and for maps, in NumPy alone.

Start with `search`, which runs the whole procedure. Its candidates are the `structural` kernel and
the regressions in `link`. `ahead` tests forecasts at the end of the record. The result is an
`ensemble.GeneralEnsemble`.
"""
