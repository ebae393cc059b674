_target_: mogp.datasets.series.load
series: null # a name or a list of names; null is all 13
points: null # keep only the last so many of each series
about:
  summary: Thirteen time series, forecast over their last tenth
  source: series
