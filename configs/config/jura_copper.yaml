# @package _global_
defaults:
  - override /dataset: jura_copper

experiment:
  title: Copper in the Swiss Jura
  paper: parra
  notes:
    - The paper probably took no logs, since its IGP agrees with ours without them. The default, transform=none, is also the better on the validation sites. No other setting was chosen on those.
    - The fits have weak priors, which the paper's did not. They were tuned on the training sites, on seeds of the synthetic task and on weeks of the climate record. fit.prior=0 removes them.
  extras:
    - name: logs
      title: Copper, without logs and with them
      overrides: ["transform=none,log"]
    - name: kernels
      title: Copper, with further kernels
      overrides: ["kernel=mosm,mosm_t,minecraft,structural,auto"]
      paper: beyond
  quick: [dataset.train_size=60, dataset.test_size=30]

transform: none

fit:
  iterations: 50

sweep:
  kernel: igp,conv,sm_lmc,csm,mosm
  seed: range(10)

per_kernel:
  auto: { transform: auto } # so that it chooses everything from the training sites
