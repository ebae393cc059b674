about:
  title: Places with no sensor, and clouds
  reference: A network of stations and a stack of satellite images, with no option but the places

# Published figures, by experiment.
tables:
  pm10:
    elsewhere: >-
      Published by Gräler, Pebesma and Heuvelink 2016, leaving out one station at a time: gstat's
      best space-time kriging has an MAE of 4.04 and an RMSE of 6.05.
