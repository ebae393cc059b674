"""The numbers behind `mogp explain`: a model's cycles, trends, leads, correlations and noise.

Start with `findings.explain`. It takes periods from `cycles`, slopes from `trends`, correlations
from `pairs` and lags from `leads`. They read the kernel through `spectral`. A cycle or a lead is
reported only if the data bears it out. Results are in the user's units, and
`mogp.reports.explanation` puts them into words.
"""
