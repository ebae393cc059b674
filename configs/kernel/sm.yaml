_target_: mogp.kernels.SM
envelope: gaussian # or matern12, matern32, matern52
about:
  label: SM
  summary: Spectral mixture, each channel on its own
