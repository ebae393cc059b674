# @package _global_
defaults:
  - override /dataset: climate

experiment:
  title: A failed temperature sensor
  paper: parra
  notes:
    - Settings were chosen on other weeks of 2020 than that of 12 March. The fits have weak priors and an anchor, which the paper's did not; fit.prior=0 removes both.
    - LMC is not in the paper. Here its default is a Matérn 1/2 envelope of full rank.
  extras:
    - name: windows
      title: The failed sensor, in ten windows of 2020
      overrides: ["kernel=conv,sm_lmc,csm,mosm", dataset.start=2020-01-01, dataset.windows=10, seed=0]
    - name: kernels
      title: The failed sensor, with further kernels
      overrides: ["kernel=mosm,mosm_t,minecraft"]
      paper: beyond
  quick: [dataset.train_size=200, fit.finalists=1]

transform: none

fit:
  iterations: 50
  finalists: 3

sweep:
  kernel: conv,sm_lmc,csm,mosm,lmc
  seed: range(10)

per_kernel:
  lmc: { Q: 2, kernel: { envelope: matern12, rank: null } }
