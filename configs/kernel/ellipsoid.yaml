_target_: mogp.kernels.Ellipsoid
rank: null # null is a full Cholesky factor
delay: false
phase: false
about:
  label: Ellipsoid
  summary: Minecraft with ellipsoids in place of boxes
