_target_: mogp.kernels.Structural
seasons: true # look for periods
delays: true # look for channels that move later than others
about:
  label: Structural
  summary: A trend, seasons and several scales of roughness, for forecasts, short tables and maps
  stationary: false
