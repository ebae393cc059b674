"""The engine, which fits runs: in this process, on local Dask workers, or on a cluster.

Start at `execute` in `dispatch.py`, or at `results_of` there for other work, such as the groups of
`--by`. `calls.py` has the unit of work. `connect.py` starts or joins the workers, through
`slurm.py` if they are Slurm's jobs. `cluster.py` hands them the calls, `worker.py` is what each of
them does, and `progress.py` shows the time left.
"""
