_target_: mogp.datasets.outside.places.alboran
stride: 1 # keep every so many rows and columns
about:
  summary: Ten satellite images of the sea's temperature, with clouds
  source: alboran
