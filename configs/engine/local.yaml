# Worker processes on this machine, or those of a Dask scheduler that is already running.
kind: local
workers: null # null is one per available core; leave it so with an address
address: null # tcp://HOST:PORT or tls://HOST:PORT joins that scheduler and starts no workers
timeout: null # seconds to wait for the scheduler; null is 30
tls:
  ca_file: null
  cert: null
  key: null # null if the certificate's file holds its key
