"""The engine, which fits runs: in this process, on local Dask workers, or on a cluster.

Start at `execute` in `dispatch.py`. `connect.py` starts or joins the workers, through `slurm.py`
if they are Slurm's jobs. `cluster.py` hands them the runs, `worker.py` is what each of them does,
and `progress.py` shows the time left.
"""
