# @package _global_
defaults:
  - override /dataset: etth1

experiment:
  title: Scattered holes in a transformer's loads
  paper: outside
  metric: mae
  mean: true
  quick: [dataset.steps=1000]

sweep:
  kernel: auto,bands
  seed: range(5)
