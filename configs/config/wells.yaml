# @package _global_
defaults:
  - override /dataset: wells

experiment:
  title: Three wells, years ahead from the weather
  paper: drivers
  metric: smse
  quick: [dataset.steps=400, dataset.well=Netherlands]
  mean: true

sweep:
  kernel: auto
  seed: range(5)
