# @package _global_
defaults:
  - override /dataset: flux

experiment:
  title: Gaps in a flux tower's record
  paper: outside
  metric: mae
  mean: true
  quick: [dataset.steps=1000]

sweep:
  kernel: auto,bands
  seed: range(5)
