_target_: mogp.datasets.chirp.load
noise_variance: 0.1
train_size: 200
test_size: 200
gap: true # a second task, with a stretch hidden
about:
  summary: A simulated signal whose frequency changes
  source: null
