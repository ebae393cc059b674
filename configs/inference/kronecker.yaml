defaults:
  - auto
  - _self_

solver: kronecker
about:
  summary: One channel on a grid
