defaults:
  - auto_gpflow
  - _self_

# For the Fourier solver, which takes most tables of one input. Others get the structural kernel.
# Every table gets the candidates of auto_gpflow if those are changed, or with a user's own solver.
even:
  shortest: 300 # steps
  fewest: 1000 # values
  width: 0.6 # this and rounds are as for bands
  rounds: null
about:
  label: Auto
  summary: An average of a few models that suit the table, weighed by cross-validation
