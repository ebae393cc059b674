# @package _global_
defaults:
  - override /dataset: lst

experiment:
  title: Surface temperature
  paper: remes

Q: 5
transform: none

sweep:
  kernel: se,sm,gsm
  seed: range(10)
