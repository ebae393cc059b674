about:
  title: Places with no sensor, and clouds
  reference: A network of stations and a stack of satellite images, with no option but the places

# Published figures, by experiment.
tables:
  pm10:
    elsewhere: >-
      Published for gstat's best space-time kriging, which leaves out one station at a time and so
      has more neighbours: an MAE of 4.04 and an RMSE of 6.05.
