_target_: mogp.datasets.jura.load
metal: Cd
others: [Ni, Zn]
train_size: 259 # sites
test_size: 100
about:
  summary: Cadmium in Swiss soil, from nickel and zinc
  source: jura
