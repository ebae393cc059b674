# @package _global_
defaults:
  - override /dataset: chirp

experiment:
  title: A signal whose frequency changes
  paper: remes
  metric: nlpd
  notes:
    - The paper started from the spectrogram, as we do.
    - GSM's priors were chosen on simulations with other seeds.
  extras:
    - name: unpenalised
      title: The chirp, with no prior against SM's oscillation
      overrides: [kernel=sm, fit.prior=0]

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
