# A Slurm job per worker, through dask-jobqueue.
kind: slurm
workers: 8
tls:
  ca_file: null
  cert: null
  key: null # null if the certificate's file holds its key
slurm: # arguments of dask_jobqueue.SLURMCluster; add others with +engine.slurm.NAME=VALUE
  queue: null
  account: null
  memory: 4GB # a bare number is megabytes, as in Slurm
  walltime: "02:00:00" # keep the quotes; a bare number is minutes
  interface: null # the network that the nodes share with this machine, such as ib0
