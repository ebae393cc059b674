_target_: mogp.kernels.CSM
envelope: gaussian # or matern12, matern32, matern52
rank: 1 # null is full rank
about:
  label: CSM
  summary: Cross-spectral mixture, with phases between channels
