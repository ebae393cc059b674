defaults:
  - auto
  - _self_

solver: exact
