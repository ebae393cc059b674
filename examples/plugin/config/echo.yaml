# @package _global_
defaults:
  - override /dataset: echo

experiment:
  title: A simulated signal and its echo

Q: 1

sweep:
  kernel: slfm,echo
  seed: range(5)
