_target_: mogp.datasets.outside.tasks.exchange
about:
  summary: Thirteen daily exchange rates of 2007, with gaps in three
  source: exchange
