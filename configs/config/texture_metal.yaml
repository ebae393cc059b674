# @package _global_
defaults:
  - override /dataset: texture_metal

experiment:
  title: Metal texture
  paper: remes

Q: 5
transform: none

sweep:
  kernel: se,ss,sm,gsm
  seed: range(10)
