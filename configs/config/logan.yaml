# @package _global_
defaults:
  - override /dataset: logan

experiment:
  title: Gaps in a river's raw record
  paper: logan
  metric: mae
  mean: true
  quick: [dataset.steps=1000]
  extras:
    - name: unscreened
      title: The same, with the faults left in the fit
      overrides: [dataset.screen=false]

sweep:
  kernel: auto
  seed: range(3)
