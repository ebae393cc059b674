# @package _global_
defaults:
  - override /dataset: changepoint
  - override /kernel: changepoint_block

experiment:
  title: A correlated change point in thirteen time series
  paper: simpson
  metric: smse
  notes:
    - Each fit of a change point takes the best of 4 starting points from the data, then at most 60 iterations of L-BFGS. The paper took the best of 1,000 random ones, then 2,000 iterations; config=changepoint_paper runs a schedule of that length.
    - Those fits have priors, which the paper's did not, and take logs of the series that are clearly skewed. By default only the blocks are tethered to their first estimate; the claims are judged with kernel.tethered=true, which gives both the same prior.
  extras:
    - name: tethered
      title: The thirteen series, with the same prior for both kinds of component
      overrides: [kernel.tethered=true]
    - name: unpenalised
      title: The thirteen series, with no priors, as in the paper
      overrides: [fit.prior=0]
    - name: structural
      title: The thirteen series, with a trend and seasons in place of a change point
      overrides: ["kernel=structural,auto", seed=0] # neither has a random start
      paper: beyond
  quick: ["dataset.series=[airline,radio,wheat]", dataset.points=100, Q=4]

Q: 10

fit:
  draws: 4
  iterations: 60

sweep:
  kernel: changepoint_block,changepoint_gaussian
  seed: range(10)
