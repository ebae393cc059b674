_target_: mogp.kernels.GSM
# The priors of log weight, log lengthscale and logit frequency. A deviation of 0 makes one constant.
prior_lengthscale: 1.0 # in half-widths of the training range
weight_deviation: 0.3
lengthscale_deviation: 0.3
frequency_deviation: 0.1 # 1 lets a frequency change severalfold
about:
  label: GSM
  summary: Generalised spectral mixture, whose weights, lengthscales and frequencies vary
  stationary: false
  channels: 1
