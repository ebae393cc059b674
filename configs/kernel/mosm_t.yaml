_target_: mogp.kernels.StudentMOSM
nu: 1.5 # one value, or a list with one per channel
learn_nu: false
about:
  label: MOSM-t
  summary: MOSM with Student-t spectra, for rough signals
