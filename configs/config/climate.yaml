# @package _global_
defaults:
  - override /dataset: climate

experiment:
  title: A failed temperature sensor
  paper: parra

transform: none

sweep:
  kernel: conv,sm_lmc,csm,mosm
  seed: range(10)
