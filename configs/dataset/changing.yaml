_target_: mogp.datasets.outside.changing.load
change: 3.0 # how slowly the relation changes; the record is 80 long
noise: 0.2 # standard deviation
train_size: 560
test_size: 200
about:
  summary: Two simulated channels whose relation changes over time
  source: null
