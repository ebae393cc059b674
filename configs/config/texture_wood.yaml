# @package _global_
defaults:
  - override /dataset: texture_wood

experiment:
  title: Filling and extending a wood texture
  paper: remes
  notes:
    - The paper has no table. It took ten restarts of 100 draws each, which fit.restarts=10 fit.draws=100 gives.
    - GSM's priors were chosen by hiding strips of the two images' training pixels.
  quick: [dataset.size=48, Q=3]

Q: 10
transform: none

fit:
  restarts: 3

per_kernel:
  gsm:
    kernel:
      weight_deviation: 0.1
      lengthscale_deviation: 0.1
      frequency_deviation: 0.01

sweep:
  kernel: se,ss,sm,gsm
  seed: range(10)
