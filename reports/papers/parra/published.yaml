about:
  title: Parra and Tobar 2017
  reference: '*Spectral Mixture Kernels for Multi-Output Gaussian Processes*'
  figures: # what the paper's own show, by experiment; `gallery` is those that need no runs
    gallery: Figure 1 has MOSM's cross-spectrum and cross-covariance, with and without a delay
      and a phase.
    synthetic: Figure 2 has MOSM's three signals and their covariances, each close to the truth.
    climate: Figure 3 has each kernel's imputation of Cambermet.
  data: # what our verdicts rest on
    synthetic: our own signal, as the paper gives no generating values
    climate: the paper's stations, in 2020 and not 2017
    jura_cadmium: the paper's
    jura_copper: the paper's
  stand_ins: [synthetic, climate]

# Published figures, by experiment. A cell is "mean ± deviation", with the digits as printed.
tables:
  synthetic:
    source: Parra and Tobar 2017, Table 1
    metric: mae
    targets: [reference, derivative, delayed]
    kernels:
      conv: [0.211 ± 0.085, 0.759 ± 0.075, 0.524 ± 0.097]
      sm_lmc: [0.166 ± 0.009, 0.747 ± 0.101, 0.398 ± 0.042]
      csm: [0.148 ± 0.010, 0.262 ± 0.032, 0.368 ± 0.089]
      mosm: [0.127 ± 0.011, 0.223 ± 0.015, 0.146 ± 0.017]

  climate:
    source: Parra and Tobar 2017, Table 2
    metric: mae
    targets: [cambermet, chimet, sotonmet, bramblemet]
    kernels:
      conv: [0.098 ± 0.008, 0.192 ± 0.015, 0.211 ± 0.038, 0.163 ± 0.009]
      sm_lmc: [0.084 ± 0.004, 0.176 ± 0.003, 0.273 ± 0.001, 0.134 ± 0.002]
      csm: [0.094 ± 0.003, 0.129 ± 0.004, 0.195 ± 0.011, 0.130 ± 0.004]
      mosm: [0.097 ± 0.006, 0.137 ± 0.007, 0.162 ± 0.011, 0.129 ± 0.003]

  jura_cadmium:
    source: Parra and Tobar 2017, Table 3, whose CONV is from Álvarez and Lawrence
    metric: mae
    targets: [Cd]
    kernels:
      igp: [0.56 ± 0.005]
      conv: [0.443 ± 0.006]
      sm_lmc: [0.46 ± 0.01]
      csm: [0.47 ± 0.02]
      mosm: [0.43 ± 0.01]
    elsewhere: "Best published MAE that we know of: 0.3996 (D-GPAR-NL on logs, Requeima et al. 2019)."

  jura_copper:
    source: Parra and Tobar 2017, Table 3, whose CONV is from Álvarez and Lawrence
    metric: mae
    targets: [Cu]
    kernels:
      igp: [16.5 ± 0.1]
      conv: [7.45 ± 0.2]
      sm_lmc: [7.0 ± 0.1]
      csm: [7.4 ± 0.3]
      mosm: [7.3 ± 0.1]
