_target_: mogp.kernels.SLFM
envelope: gaussian # or matern12, matern32, matern52
about:
  label: SLFM
  summary: Semiparametric latent factor model, an LMC of rank one
