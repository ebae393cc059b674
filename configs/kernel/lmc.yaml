_target_: mogp.kernels.LMC
envelope: gaussian # or matern12, matern32, matern52
rank: 2 # null is full rank
about:
  label: LMC
  summary: Linear model of coregionalisation
