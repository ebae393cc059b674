_target_: thinned_solver.Thinned
share: 0.5
