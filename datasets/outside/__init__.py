"""Data from outside the papers: six public tables of the kind that practitioners bring.

Start with `tasks`, which has a dataset for each. `records` reads the files, and `holes` cuts random
holes in them. `changing` is a simulation, of channels whose relation changes. `logan` is a raw
record with its faults, and `driven` has two forecasts from drivers.
"""
