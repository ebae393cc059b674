# @package _global_
defaults:
  - override /dataset: jura_cadmium

experiment:
  title: Cadmium in the Swiss Jura
  paper: parra
  notes:
    - The paper does not say whether it took logs. The default, transform=log, is the better of the two on the validation sites. No other setting was chosen on those.
    - The fits have weak priors, which the paper's did not. They were tuned on the training sites, on seeds of the synthetic task and on weeks of the climate record. fit.prior=0 removes them.
  extras:
    - name: plain
      title: Cadmium, without logs
      overrides: [transform=none]
    - name: components
      title: Cadmium, against the number of components
      overrides: [kernel=mosm, "Q=1,2,3,5"]
      paper: beyond
    - name: kernels
      title: Cadmium, with further kernels
      overrides: ["kernel=mosm,mosm_t,minecraft,structural,auto"]
      paper: beyond
  quick: [dataset.train_size=60, dataset.test_size=30]

transform: log

fit:
  iterations: 50

sweep:
  kernel: igp,conv,sm_lmc,csm,mosm
  seed: range(10)

per_kernel:
  auto: { transform: auto } # so that it chooses everything from the training sites
