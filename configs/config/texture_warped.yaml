# @package _global_
defaults:
  - override /dataset: texture_warped

experiment:
  title: Filling and extending a metal texture whose period drifts
  paper: remes
  notes:
    - The paper has no table. It took ten restarts, each the best of 100 random draws, which fit.starts=random fit.restarts=10 fit.draws=100 gives. By default the starts are read from the data.
    - GSM's frequency_deviation is 0.1 by default, where its authors' example has 1. That is the tightest that the paired test cannot tell from the best, on a rim of the training pixels.
  extras:
    - name: choice
      title: The warped metal, with GSM's prior chosen on the training pixels
      overrides: [kernel=gsm, dataset.validation=true, experiment.mean=true,
                  "kernel.frequency_deviation=0.01,0.03,0.1,0.3,1"]
    - name: loose
      title: The warped metal, with GSM's prior as loose as in its authors' example
      overrides: [kernel=gsm, kernel.frequency_deviation=1]
    - name: random
      title: The warped metal, from random starts as in the paper
      overrides: ["kernel=ss,sm,gsm", fit.starts=random, fit.restarts=10, fit.draws=100]
  quick: [dataset.size=48, Q=3]

Q: 5
transform: none

fit:
  restarts: 3

per_kernel:
  gsm:
    kernel:
      weight_deviation: 0.1
      lengthscale_deviation: 0.1
      frequency_deviation: 0.1

sweep:
  kernel: se,ss,sm,gsm
  seed: range(10)
