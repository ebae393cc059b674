defaults:
  - auto
  - _self_

solver: vecchia
