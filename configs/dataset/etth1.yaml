_target_: mogp.datasets.outside.tasks.etth1
steps: null # keep only the first so many rows
about:
  summary: Two years of a transformer's hourly loads and temperature
  source: etth1
