about:
  title: Heaton et al. 2019
  reference: A competition among methods for large spatial data, whose task tests the Vecchia
    solver

# Published figures, by experiment. A cell is "mean ± deviation", with the digits as printed.
tables:
  lst_gaps:
    elsewhere: >-
      Published RMSE in °C, from the competition of Heaton et al. 2019: SPDE 1.53, LatticeKrig 1.68,
      Gapfill 1.86, laGP 2.08.
