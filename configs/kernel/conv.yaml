_target_: mogp.kernels.CONV
about:
  label: CONV
  summary: Gaussian convolution model
