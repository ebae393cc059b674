_target_: mogp.datasets.outside.tasks.aqi36
steps: null # keep only the first so many rows
about:
  summary: A year of hourly PM2.5 at 36 stations in Beijing
  source: aqi36
