# @package _global_
defaults:
  - override /dataset: eeg

experiment:
  title: The end of three EEG electrodes
  paper: outside
  metric: smse
  mean: true

sweep:
  kernel: auto,bands
  seed: range(5)
