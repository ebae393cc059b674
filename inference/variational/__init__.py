"""Counts, classes and noise with heavy tails, by variational inference.

Such a reading depends on a hidden Gaussian process through a likelihood of `prediction.families`.
The model is that of GPflow's `VGP`: the posterior is taken to be Gaussian, and is chosen to
maximise a lower bound on the evidence. At that optimum, each reading acts exactly as a Gaussian
reading with some other value and noise would (Opper and Archambeau 2009). `surrogates` finds those,
so that the other solvers, with all their speed, can do the rest.

Start with `fitting`, which takes the surrogates and the kernel in turn. `process` is the model.
"""
