# @package _global_
defaults:
  - override /dataset: aqi36

experiment:
  title: Air quality at 36 stations
  paper: outside
  metric: mae
  quick: [dataset.steps=1000]

sweep:
  kernel: auto,bands
  seed: range(5)
