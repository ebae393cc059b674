_target_: mogp.datasets.synthetic.load
delay: 2.0
noise: 0.6 # standard deviation
frequency: 1.25 # angular
scale: 0.25 # squared bandwidth
train_size: 1300 # over the three channels, as 5 : 4 : 4
test_size: 800
about:
  summary: A simulated signal, its derivative and a delayed copy
  source: null
