# @package _global_
defaults:
  - override /dataset: chirp

experiment:
  title: A signal whose frequency changes
  paper: remes

Q: 1
transform: none

sweep:
  kernel: se,sm,bsm,gsm
  seed: range(10)
