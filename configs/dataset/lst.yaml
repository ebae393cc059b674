_target_: mogp.datasets.lst.load
months: 48
ahead: 3
start: null # the first month, as 2000-02; with null the seed moves it
box: null # [west, south, east, north] in degrees; null is the whole grid
folder: null # of NASA Earth Observations monthly CSV grids; null is the stand-in
about:
  summary: Monthly maps of surface temperature, forecast three months (a stand-in)
  source: lst
