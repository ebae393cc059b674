_target_: mogp.datasets.climate.load
start: "2020-03-12"
days: 5
train_size: 1000
stations: null # those that fail in turn; null is all four
folder: null # of the stations' own files; null is the public record of January to July 2020
windows: 1 # more take a period every 4 × days from the start
about:
  summary: Air temperature at four weather stations, one of which fails
  source: climate
