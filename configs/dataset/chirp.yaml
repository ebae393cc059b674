_target_: mogp.datasets.chirp.load
noise_variance: 0.1
train_size: 200
test_size: 200
about:
  summary: A simulated signal whose frequency changes
  source: null
