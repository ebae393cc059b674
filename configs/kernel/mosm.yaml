_target_: mogp.kernels.MOSM
delay: true # false holds every delay at zero
phase: true # and every phase
about:
  label: MOSM
  summary: Multi-output spectral mixture, with delays and phases
