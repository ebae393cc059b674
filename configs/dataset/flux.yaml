_target_: mogp.datasets.outside.tasks.flux
steps: null # keep only the first so many rows
about:
  summary: A year of nine half-hourly variables of a forest tower
  source: flux
