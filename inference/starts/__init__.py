"""Starting points for the optimiser, estimated from the data.

The likelihood of a spectral kernel has many local optima, so where a fit starts matters more than
how it is optimised. Begin with `sequence.starting_points`, which picks one of these sources:

- `spectral`, for stationary kernels. It uses `periodogram`, `peaks` and `alignment`.
- `local`, for non-stationary kernels and products over the inputs. It uses `ridges` and `axes`.
- `changes`, for the change-point kernel. It uses `series`.
- `blind`, for `fit.starts=random`, which reads nothing from the values.

All data here is scaled: inputs lie in [−1, 1], and each channel has unit variance. Frequencies are
angular (radians per unit of input) unless they are said to be in cycles.
"""
