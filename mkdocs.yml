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
  - mkdocstrings:
      handlers:
        python:
          paths: [.venv/manual] # `make docs` links the folders there, under their package's name
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            members_order: source
            docstring_options: { warn_missing_types: false }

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
  - Tutorials:
      - tutorials/logger.md
      - tutorials/drivers.md
      - tutorials/own-kernel.md
  - How to:
      - your-data.md
      - how-to/inspect.md
      - how-to/check.md
      - how-to/fill.md
      - how-to/totals.md
      - how-to/limits.md
      - how-to/report.md
      - how-to/reuse.md
      - how-to/map.md
      - how-to/forecast.md
      - how-to/drivers.md
      - how-to/explain.md
      - how-to/compare.md
      - how-to/pipeline.md
      - clusters.md
      - upgrading.md
  - Understand:
      - spectra.md
      - choosing.md
      - auto.md
      - alternatives.md
      - glossary.md
  - Reference:
      - reference/commands.md
      - reference/api.md
      - reference/kernels.md
      - python.md
      - file-formats.md
      - values.md
      - faults.md
      - likelihoods.md
      - commands.md
      - kernels.md
      - non-stationary.md
      - minecraft.md
      - solvers.md
      - datasets.md
      - figures.md
      - runs.md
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
