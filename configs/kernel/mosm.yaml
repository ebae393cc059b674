_target_: mogp.kernels.MOSM
about:
  label: MOSM
  summary: Multi-output spectral mixture, with delays and phases
