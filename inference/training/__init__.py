"""Training: learning the parameters of one kernel from data.

Start with `restarts.train`, which tries starting points and keeps the best result. `objective` has
the function that is minimised, and `optimiser` minimises it. `mean_and_noise` has the parameters
that are not the kernel's, and `anchor` a penalty that steadies the links between channels.
"""
