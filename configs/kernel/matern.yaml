_target_: mogp.kernels.MultivariateMatern
nu: 1.5 # one value, or a list with one per channel
learn_nu: false
about:
  label: Matérn
  summary: Extended multivariate Matérn, one frequency for all channels
