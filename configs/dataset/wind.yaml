_target_: mogp.datasets.outside.tasks.wind
steps: null # keep only the first so many rows
about:
  summary: Eighteen years of daily wind speeds at 12 Irish stations
  source: wind
