_target_: mogp.kernels.SE
envelope: gaussian # or matern12, matern32, matern52
about:
  label: SE
  summary: Squared exponential, each channel on its own
