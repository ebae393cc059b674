_target_: mogp.datasets.outside.places.pm10
steps: null # keep only the first so many days
about:
  summary: A year of daily PM10 at 69 German stations, a quarter of which are left out
  source: pm10
