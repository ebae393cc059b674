# @package _global_
defaults:
  - override /dataset: exchange

experiment:
  title: Gaps in three exchange rates
  paper: outside
  metric: smse
  mean: true

sweep:
  kernel: auto,bands
  seed: range(5)
