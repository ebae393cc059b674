_target_: mogp.datasets.lst_gaps.load
stride: 1 # keep every n-th row and column of the 500 × 300 cells
about:
  summary: A satellite image of land temperature with clouded cells
  source: lst_gaps
