defaults:
  - auto
  - _self_

solver: fourier
about:
  summary: kernel=bands or auto, on even steps of one input, for millions of values
