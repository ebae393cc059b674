# @package _global_
defaults:
  - override /dataset: lst_gaps

experiment:
  title: Clouded cells of a satellite image
  paper: heaton
  metric: rmse
  notes:
    - With one channel, LMC is a sum of Q envelopes, here Matérn 1/2.
  quick: [dataset.stride=4]

Q: 3
transform: none

fit:
  iterations: 40

sweep:
  kernel: lmc
  seed: range(10)

per_kernel:
  lmc: { kernel: { envelope: matern12 } }
