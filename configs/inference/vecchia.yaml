defaults:
  - auto
  - _self_

solver: vecchia
about:
  summary: Stationary kernels, approximately, for any number of values
