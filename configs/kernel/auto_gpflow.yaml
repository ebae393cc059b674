# ~kernel.candidates.NAME leaves an entry out. The run's Q and fit.iterations cap those given here.
_target_: mogp.inference.auto.search.search
candidates:
  regression:
    label: regression with a Matérn residual
    kernel: { _target_: mogp.kernels.SM, envelope: matern12 }
    Q: 2
    iterations: 30
    regression: true
    both_transforms: true
  rough:
    label: LMC, Matérn 1/2
    kernel: { _target_: mogp.kernels.LMC, envelope: matern12, rank: null }
    Q: 2
    iterations: 40
  smooth:
    label: LMC, Matérn 3/2
    kernel: { _target_: mogp.kernels.LMC, envelope: matern32, rank: 2 }
    Q: 2
    iterations: 40
    both_transforms: true
  spectral:
    label: MOSM-t
    kernel: { _target_: mogp.kernels.StudentMOSM, nu: 1.5 }
    iterations: 60
    explains: true
about:
  label: Auto (GPflow)
  summary: An average of a few kernels and a regression, weighed by cross-validation
