_target_: mogp.datasets.outside.driven.wells
well: null # Netherlands, Germany or Sweden_2, or all three
steps: null # fit only the last so many readings
about:
  summary: Groundwater at three wells, years ahead from the weather
  source: wells
