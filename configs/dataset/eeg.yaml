_target_: mogp.datasets.outside.tasks.eeg
about:
  summary: Seven EEG electrodes, of which three stop early
  source: eeg
