# @package _global_
defaults:
  - override /dataset: jura_cadmium

experiment:
  title: Cadmium in the Swiss Jura
  paper: parra
  notes:
    - The paper probably took no logs, since its IGP agrees with ours without them. So only transform=none is like for like, and its claims are judged on that, by mogp reproduce parra. The default, transform=log, is the better on the validation sites, and on folds of the training sites too. No other setting was chosen on the validation sites.
    - The fits have weak priors, which the paper's did not. They were tuned on the training sites, on seeds of the synthetic task and on weeks of the climate record. fit.prior=0 removes them.
  extras:
    - name: plain
      title: Cadmium, without logs
      overrides: [transform=none]
    - name: logs
      title: Cadmium, without logs and with them
      overrides: ["transform=none,log"]
    - name: choice
      title: Cadmium without logs, with MOSM's options tried on the training sites
      overrides: [kernel=mosm, transform=none, dataset.validation=true, seed=range(4),
                  "fit.prior=1,4", "kernel.delay=true,false", "kernel.phase=true,false"]
    - name: noise
      title: Cadmium, with logs and heavy tails tried on the training sites
      overrides: [kernel=mosm, "transform=none,log", dataset.validation=true, seed=range(4),
                  fit.prior=4, kernel.delay=false, kernel.phase=false, "likelihood=gaussian,student_t"]
    - name: chosen
      title: Cadmium without logs, with the chosen options and both kinds of noise
      overrides: [kernel=mosm, transform=none, fit.prior=4, kernel.delay=false, kernel.phase=false,
                  "likelihood=gaussian,student_t"]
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
