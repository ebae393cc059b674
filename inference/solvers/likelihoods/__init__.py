"""The likelihoods that solvers train with, each a `Likelihood` that a new solver can reuse.

Start with `dense`, the simplest, which takes any kernel. `stationary` is much faster for stationary
kernels, and is a sum over groups of observations that the solver chooses. `regimes` is for change
points, and `gridded` for data on a grid. Two modules support these: `lags` has the table of kernel
values that `stationary` and `regimes` read, and `grid_algebra` the matrix algebra of grids.
"""
