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
  memory: 4GB
  walltime: "02:00:00"
  interface: null # the network that the nodes share with this machine, such as ib0
