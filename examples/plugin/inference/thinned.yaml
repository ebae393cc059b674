_target_: thinned_solver.Thinned
share: 0.5
about:
  summary: Learns from a share of the readings
