_target_: mogp.kernels.IMC
envelope: gaussian # or matern12, matern32, matern52
rank: null # null is full rank
about:
  label: IMC
  summary: Intrinsic coregionalisation, one channel covariance for all components
