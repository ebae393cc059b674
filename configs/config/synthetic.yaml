# @package _global_
defaults:
  - override /dataset: synthetic

experiment:
  title: A signal, its derivative and a delayed copy
  paper: parra
  extras:
    - name: early
      title: The simulated signals, with a delay of −3
      overrides: [kernel=mosm, dataset.delay=-3]
    - name: kernels
      title: The simulated signals, with further kernels
      overrides: ["kernel=mosm,mosm_t,minecraft"]
      paper: beyond
  quick: [dataset.train_size=390]

transform: none

fit:
  iterations: 50

sweep:
  kernel: conv,sm_lmc,csm,mosm
  seed: range(10)

per_kernel:
  mosm: { Q: 1 }
  mosm_t: { Q: 1 }
  minecraft: { kernel: { delay: true, phase: true } }
