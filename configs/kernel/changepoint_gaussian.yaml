_target_: mogp.kernels.ChangePoint
tethered: false # true adds a prior that keeps the spectrum near its first estimate
regimes: SMLMC # a stationary class of mogp.kernels; the keys below are its options
rank: null # null is full rank
about:
  label: Change point (Gaussians)
  summary: A correlated change point in one time series, with Gaussian components
  stationary: false
  channels: 1
  inputs: 1
