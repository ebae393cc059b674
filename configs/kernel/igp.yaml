_target_: mogp.kernels.SM
envelope: gaussian # or matern12, matern32, matern52
about:
  label: IGP
  summary: An independent spectral mixture per channel
