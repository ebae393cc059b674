# @package _global_
defaults:
  - changepoint
  - _self_

experiment:
  title: A correlated change point in thirteen time series, on the paper's schedule
  paper: null # hours of work, so `mogp reproduce` leaves it out
  notes:
    - Each fit takes the best of 1,000 starting points, then at most 2,000 iterations. The starts come from the data and the optimiser is L-BFGS; the paper's were random, and it used conjugate gradients.

fit:
  draws: 1000
  iterations: 2000
  tolerance: 0.0
