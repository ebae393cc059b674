_target_: mogp.datasets.jura.load
metal: Cd
others: [Ni, Zn]
train_size: 259 # sites
test_size: 100
validation: false # true scores folds of the training sites, to choose settings on
about:
  summary: Cadmium in Swiss soil, from nickel and zinc
  source: jura
