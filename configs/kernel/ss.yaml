_target_: mogp.kernels.SS
about:
  label: SS
  summary: Sparse spectrum, pure sinusoids of equal amplitude
