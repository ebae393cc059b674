_target_: mogp.kernels.ChangePoint
tethered: true # a prior keeps the spectrum near its smooth first estimate
regimes: Minecraft # a stationary class of mogp.kernels; the keys below are its options
softness: 0.003 # small, since holes between the blocks would ring in a forecast
rank: null # null is a full Cholesky factor
about:
  label: Change point (blocks)
  summary: A correlated change point in one time series, with block components
  stationary: false
  channels: 1
  inputs: 1
