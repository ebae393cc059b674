_target_: mogp.kernels.SMLMC
envelope: gaussian # or matern12, matern32, matern52
rank: 1 # null is full rank
about:
  label: SM-LMC
  summary: LMC of spectral components
