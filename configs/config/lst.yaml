# @package _global_
defaults:
  - override /dataset: lst

experiment:
  title: Surface temperature three months ahead
  paper: remes
  notes:
    - The paper has no table. It took ten restarts of 100 draws each, which fit.restarts=10 fit.draws=100 gives.
    - GSM's priors were chosen on forecasts within the stand-in's first 48 months, which no seed scores.
  quick: [dataset.months=24, Q=3]

Q: 5
transform: none

fit:
  restarts: 3

per_kernel:
  gsm:
    kernel:
      prior_lengthscale: 0.5
      weight_deviation: 0.05
      lengthscale_deviation: 0.05
      frequency_deviation: 0.001

sweep:
  kernel: se,sm,gsm
  seed: range(10)
