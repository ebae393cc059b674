defaults:
  - auto
  - _self_

solver: variational
about:
  summary: Counts, classes and noise with heavy tails, with any kernel but bands
