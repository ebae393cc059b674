"""The numbers behind `mogp explain`: a fitted model's cycles, leads, correlations and noise.

Start with `findings.explain`. It takes periods from `cycles`, which tests them with `power`, and
the relations between channels from `pairs`. Both read the kernel through `spectral`. A cycle or a
lead is reported only if the data bears it out. Results are in the user's units, and
`mogp.reports.explanation` puts them into words.
"""
