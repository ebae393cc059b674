"""The Hydra configs: YAML files that hold the settings of a run.

Start with `main.yaml`, which has the top-level keys and their defaults. Each folder holds the
choices for one key, so `kernel=mosm` reads `kernel/mosm.yaml`. The folders are `dataset`,
`kernel`, `inference` (the solver), `engine` (where runs execute) and `config` (whole experiments).
"""
