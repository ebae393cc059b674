# @package _global_
defaults:
  - override /dataset: prices

experiment:
  title: Electricity prices, a day ahead
  paper: drivers
  metric: quantile
  quick: [dataset.steps=1500, dataset.market=NP]

sweep:
  kernel: auto
  seed: range(20) # the last 20 days
