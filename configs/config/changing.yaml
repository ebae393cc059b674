# @package _global_
defaults:
  - override /dataset: changing

experiment:
  title: Two channels whose relation changes
  paper: beyond
  notes:
    - MOHSM has two windows of one component each, so MOSM is given two components.
  quick: [dataset.train_size=210]

Q: 2
transform: none

sweep:
  kernel: mosm,mohsm
  seed: range(10)

per_kernel:
  mohsm: { Q: 1 }
