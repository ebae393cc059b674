_target_: mogp.kernels.Minecraft
rank: null # null is a full Cholesky factor
delay: false
phase: false
about:
  label: Minecraft
  summary: Disjoint spectral blocks, which reach any coherence
