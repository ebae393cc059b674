_target_: mogp.kernels.BSM
about:
  label: BSM
  summary: Bivariate spectral mixture, with correlated pairs of frequencies
  stationary: false
  channels: 1
  inputs: 1
