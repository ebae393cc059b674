_target_: mogp.datasets.outside.logan.task
site: main_street # or mendon
screen: true # set the gross faults aside before the fit, as mogp fill does
steps: null # keep only the first so many rows
about:
  summary: A raw year of six probes in a river, with its faults
  source: logan
