_target_: mogp.kernels.MOHSM
windows: 2 # each has Q components
about:
  label: MOHSM
  summary: A MOSM in each of several windows, for channels whose relation changes
  stationary: false
