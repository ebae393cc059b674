about:
  title: Remes, Heinonen and Kaski 2017
  reference: '*Non-Stationary Spectral Kernels*. It judges by eye, so the tables and measures
    are ours'
  figures: # what the paper's own show, by experiment; `gallery` is those that need no runs
    gallery: Figures 1 and 2 have the kernels' matrices and spectral surfaces.
    chirp: Figure 3 has the fit and the learned kernel, whose frequency rises to the left.
    texture_metal: Figure 4, a to e, has GSM continue the metal past the border, and SM fill only
      the cross.
    texture_wood: Figure 4, f to j, has GSM fill the cross with grain, where SM gives the mean.
    lst: Figure 5 has the kernel's slices, a winter and a summer month, and the forecast.
  data: # what our verdicts rest on
    chirp: simulated as in the paper
    texture_metal: another metal plate
    texture_wood: another piece of wood
    texture_warped: our metal plate, which we warped
    lst: another region's temperatures
  stand_ins: [texture_metal, texture_wood, texture_warped, lst]

# The paper has no tables.
tables: {}
