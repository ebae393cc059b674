_target_: mogp.kernels.ChangePoint
regimes: Minecraft # a stationary class of mogp.kernels; the keys below are its options
rank: null # null is a full Cholesky factor
about:
  label: Change point (blocks)
  summary: A correlated change point in one time series, with block components
  stationary: false
  channels: 1
  inputs: 1
