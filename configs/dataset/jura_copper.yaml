_target_: mogp.datasets.jura.load
metal: Cu
others: [Pb, Ni, Zn]
train_size: 259 # sites
test_size: 100
validation: false # true scores folds of the training sites, to choose settings on
about:
  summary: Copper in Swiss soil, from lead, nickel and zinc
  source: jura
