defaults:
  - auto
  - _self_

solver: exact
about:
  summary: Any kernel, for up to a few thousand values
