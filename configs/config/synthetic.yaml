# @package _global_
defaults:
  - override /dataset: synthetic

experiment:
  title: A signal, its derivative and a delayed copy
  paper: parra

transform: none

sweep:
  kernel: conv,sm_lmc,csm,mosm
  seed: range(10)

per_kernel:
  mosm: { Q: 1 }
  mosm_t: { Q: 1 }
