about:
  title: Simpson et al. 2021
  reference: '*The Minecraft Kernel: Modelling correlated Gaussian Processes in the Fourier domain*'
  figures: # what the paper's own show, by experiment; `gallery` is those that need no runs
    gallery: Figures 1 and 2 have the cross-spectrum of Gaussians and of blocks, Figure 3 a colour
      sample of each model, and Figure 4 samples across a change point.
  data: # what our verdicts rest on
    gallery: none, as the models are built from spectra
    changepoint: the paper's

# Published figures, by experiment. A cell is "mean ± deviation", with the digits as printed.
tables:
  changepoint:
    source: Simpson et al. 2021, Table 2
    metric: smse
    caveat: The paper does not define its SMSE, so they cannot be compared with ours, which divides
      by the variance of the test values. They may be of its root, which is shown too.
    root: true
    targets:
      [airline, births, call-centre, gas-production, internet, mauna, radio,
       solar, sulphuric, temperature, unemployment, wages, wheat]
    kernels:
      changepoint_block:
        [0.39 ± 0.07, 0.99 ± 0.01, 7.28 ± 3.8, 1.46 ± 0.24, 1.00 ± 0.04, 0.52 ± 0.1, 1.12 ± 0.08,
         1.35 ± 0.4, 5.35 ± 0.13, 0.77 ± 0.14, 1.21 ± 0.05, 2.38 ± 0.09, 1.19 ± 0.7]
      changepoint_gaussian:
        [0.55 ± 0.06, 0.81 ± 0.4, 7.83 ± 4.5, 0.57 ± 0.16, 0.89 ± 0.13, 0.45 ± 0.05, 1.46 ± 0.09,
         1.50 ± 0.16, 5.94 ± 0.1, 0.93 ± 0.1, 1.22 ± 0.12, 2.08 ± 0.12, 1.41 ± 0.1]
    means:
      changepoint_block: 1.92 ± 0.1
      changepoint_gaussian: 1.97 ± 0.1
