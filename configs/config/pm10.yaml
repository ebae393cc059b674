# @package _global_
defaults:
  - override /dataset: pm10

experiment:
  title: PM10 at places with no sensor
  paper: places
  metric: mae
  quick: [dataset.steps=60]

sweep:
  kernel: auto
  seed: range(4) # the folds
