defaults:
  - auto
  - _self_

solver: kronecker
