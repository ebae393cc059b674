# @package _global_
defaults:
  - override /dataset: wind

experiment:
  title: Gaps in Irish wind speeds
  paper: outside
  metric: mae
  mean: true
  quick: [dataset.steps=1000]

sweep:
  kernel: auto,bands
  seed: range(5)
