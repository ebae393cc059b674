# @package _global_
defaults:
  - override /dataset: jura_copper

experiment:
  title: Copper in the Swiss Jura
  paper: parra
  notes:
    - The paper does not say whether it took logs. The default, none, is the better choice on the validation sites; transform=log gives the other.

transform: none

sweep:
  kernel: igp,conv,sm_lmc,csm,mosm
  seed: range(10)
