# @package _global_
defaults:
  - override /dataset: chirp

experiment:
  title: A signal whose frequency changes
  paper: remes
  metric: nlpd
  notes:
    - The paper took ten restarts of 100 draws each, which fit.restarts=10 fit.draws=100 gives.
    - GSM's priors were chosen on simulations with other seeds.

Q: 1
transform: none

fit:
  restarts: 2

per_kernel:
  gsm:
    kernel:
      frequency_deviation: 1.0

sweep:
  kernel: se,sm,bsm,gsm
  seed: range(10)
