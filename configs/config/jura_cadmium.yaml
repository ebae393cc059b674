# @package _global_
defaults:
  - override /dataset: jura_cadmium

experiment:
  title: Cadmium in the Swiss Jura
  paper: parra
  notes:
    - The paper does not say whether it took logs. The default, logs, is the better choice on the validation sites; transform=none gives the other.

transform: log

sweep:
  kernel: igp,conv,sm_lmc,csm,mosm
  seed: range(10)
