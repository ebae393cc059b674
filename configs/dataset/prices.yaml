_target_: mogp.datasets.outside.driven.prices
market: null # NP or DE, or both
steps: null # fit only the last so many hours
about:
  summary: Hourly electricity prices in two markets, a day ahead from load and wind
  source: prices
