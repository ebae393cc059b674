# @package _global_
defaults:
  - override /dataset: alboran

experiment:
  title: The sea's temperature under clouds
  paper: places
  metric: rmse
  quick: [dataset.stride=4]

sweep:
  kernel: auto
  seed: range(5)
