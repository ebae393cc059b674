"""Kernels that depend only on the channels of two points and on the lag τ = x − x′ between them.

Each subclasses `kernels.base.Stationary`. From the simplest to the most flexible:

- `independent` models each channel on its own. Start reading there.
- `coregional` makes the channels linear mixtures of shared processes.
- `convolution` lets each channel smooth the shared processes differently.
- `mosm` gives each channel its own spectrum, delay and phase, and `matern` adds rough signals.
- `minecraft` builds the spectrum from boxes that do not overlap, with the help of `blocks`.
"""
