# @package _global_
defaults:
  - override /dataset: texture_wood

experiment:
  title: Wood texture
  paper: remes

Q: 10
transform: none

sweep:
  kernel: se,ss,sm,gsm
  seed: range(10)
