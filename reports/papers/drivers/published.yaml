about:
  title: Forecasts from drivers
  reference: Two public benchmarks, forecast with no option but the drivers

# Published figures, by experiment.
tables:
  wells:
    elsewhere: >-
      Published efficiency of the best team at each well, and of the median team: Netherlands 0.885
      and 0.752, Germany 0.799 and 0.729, Sweden_2 0.660 and 0.524.
  prices:
    elsewhere: >-
      Published loss on NP and DE, from fev-bench's tables: the best 0.612 and 0.437, Chronos-2
      0.658 and 0.491, AutoARIMA 1.393 and 1.278. Its German file has another column of wind.
