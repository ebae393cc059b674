"""Experiments: fit kernels to datasets over many settings and seeds, then store and score the fits.

A task is one set of training data with its held-out test values. A run fits one config to one
task, and a sweep is all the configs that a command line asks for. `config` expands the command
line into a sweep, `plan` finds the runs that `store` lacks, `engine` fits them, and `scoring`
compares them. Start reading at `running.py`, which joins these steps, and at `run.py`.
"""
