"""The likelihoods that solvers train with, each a `Likelihood` that a new solver can reuse.

Start with `dense`, the simplest, which takes any kernel. `stationary` is much faster for stationary
kernels, and is a sum over groups of observations that the solver chooses. `regimes` is for change
points, `windows` for MOHSM, and `gridded` for data on a grid. Three modules support these: `lags`
has a table of kernel values, `triangles` makes matrices of it, and `grid_algebra` has the matrix
algebra of grids.
"""
