"""`kernel=auto` for a long record on even steps, in NumPy alone.

Start with `search`, which runs the whole procedure. `hiding` chooses readings to hide, in the
pattern of the real holes. `ballot` gathers what each candidate says of every hole: the `bands`
kernel with its correction in `lone`, the two regressions in `links`, and a straight line.
`weighing` learns from the hidden readings how to average them and how wide the intervals must be,
and `scores` reports on that. `side_by_side` shares the work among the cores. The result is an
`ensemble.EvenEnsemble`, whose forecasts are those of `outlook`, with `lines` and `slow`.
"""
