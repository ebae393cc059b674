site_name: mogp
site_description: Fill, forecast and explain tables of related measurements with Gaussian processes
site_dir: site
use_directory_urls: false # so that it can be read from the disk
strict: true

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]

hooks: [scripts/manual/hooks.py]
watch: [results, examples]

plugins:
  - search

markdown_extensions:
  - admonition
  - tables
  - pymdownx.escapeall
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true }

validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
  absolute_links: warn
not_in_nav: |
  /results/*/**
  /examples/README.md
  /datasets/**

nav:
  - Start here: index.md
  - Your tables:
      - tutorials/logger.md
      - how-to/check.md
      - how-to/fill.md
      - how-to/totals.md
      - how-to/forecast.md
      - how-to/drivers.md
      - how-to/map.md
      - how-to/explain.md
      - how-to/compare.md
      - python.md
      - questions.md
      - alternatives.md
  - The papers:
      - tutorials/own-kernel.md
      - spectra.md
      - experiments.md
      - kernels.md
      - solvers.md
      - datasets.md
      - clusters.md
  - Reference:
      - reference/commands.md
      - reference/api.md
      - file-formats.md
      - values.md
      - faults.md
      - auto.md
      - glossary.md
      - upgrading.md
      - architecture.md
  - Measurements:
      - results/README.md
      - results/parra.md
      - results/remes.md
      - results/simpson.md
      - results/heaton.md
      - results/outside.md
      - results/drivers.md
      - results/places.md
      - results/logan.md
      - results/beyond.md
      - benchmarks.md
