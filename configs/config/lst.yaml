# @package _global_
defaults:
  - override /dataset: lst

experiment:
  title: Surface temperature three months ahead
  paper: remes
  notes:
    - The paper has no table. It took ten restarts, each the best of 100 random draws, which fit.starts=random fit.restarts=10 fit.draws=100 gives. By default the starts are read from the data.
    - GSM's priors were chosen on forecasts within the stand-in's first 48 months, which no seed scores. Its frequency_deviation is 0.001 by default, where its authors' example has 1.
  extras:
    - name: loose
      title: The temperatures, with GSM's prior as loose as in its authors' example
      overrides: [kernel=gsm, kernel.frequency_deviation=1]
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
