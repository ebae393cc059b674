"""The claims and figures of Simpson et al. 2021, "The Minecraft Kernel".

The paper builds spectra from disjoint blocks rather than overlapping Gaussians, so that channels
can be fully correlated at every frequency. Start with `claims`. `coherence` and `gallery` have the
numbers and figures that need no data, and `forecasts` draws the experiment on time series.
"""
