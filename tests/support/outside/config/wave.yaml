# @package _global_
defaults:
  - override /dataset: wave

experiment:
  title: A wave
  paper: waves
  extras:
    - { name: shifted, title: A shifted wave, overrides: [dataset.shift=1, Q=2] }

fit:
  iterations: 5
  draws: 1

sweep:
  kernel: outside
  Q: 1,2
  seed: range(2)
