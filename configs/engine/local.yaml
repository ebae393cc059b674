# Worker processes on this machine, or those of a Dask scheduler that is already running.
kind: local
workers: null # null is one per available core
address: null # tcp://HOST:PORT or tls://HOST:PORT joins that scheduler and starts no workers
timeout: 30 # seconds to wait for the scheduler
tls:
  ca_file: null
  cert: null
  key: null # null if the certificate's file holds its key
