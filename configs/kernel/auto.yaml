defaults:
  - auto_gpflow
  - _self_

# For long records on even steps. Other tables get the candidates of auto_gpflow, and so does every
# table if those candidates are changed.
even:
  shortest: 300 # steps
  width: 0.6 # this and rounds are as for bands
  rounds: null
about:
  label: Auto
  summary: An average of a few models that suit the table, weighed on rehearsed holes
