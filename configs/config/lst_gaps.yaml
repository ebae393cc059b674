# @package _global_
defaults:
  - override /dataset: lst_gaps

experiment:
  title: Clouded cells of a satellite image
  paper: heaton
  metric: rmse

Q: 3
transform: none

sweep:
  kernel: lmc
  seed: range(10)

per_kernel:
  lmc: { kernel: { envelope: matern12 } }
