_target_: mogp.kernels.Bands
width: 0.6 # each band reaches this share of its frequency beyond the last
rounds: null # of learning; null is 4, and more where much of a channel is missing
about:
  label: Bands
  summary: A full cross-spectrum in fixed bands of frequency, for long records on even steps
  inputs: 1
