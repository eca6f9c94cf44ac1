site_name: Arno
site_description: Multi-objective optimisation in Python, with any selector and any variator
site_dir: build/site
use_directory_urls: false
strict: true
exclude_docs: "*.py"
hooks: [docs/site_hooks.py]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
not_in_nav: examples/**

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [launcher, protocol, selectors, variators]
          options:
            preload_modules: [arno_protocol, arno_variators]
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_bases: false
            separate_signature: true
            merge_init_into_class: true
            docstring_section_style: list
            docstring_options: {warn_missing_types: false}

nav:
  - Arno: index.md
  - Start:
      - Installation: installation.md
      - A first run: first-run.md
  - Guides:
      - Comparing algorithms: comparing.md
      - A simulator: simulator.md
      - A laboratory: laboratory.md
      - A variator of your own: languages.md
      - A PISA study: pisa.md
      - Python: python.md
      - Exploring a run: exploring.md
  - Reference:
      - Commands: commands.md
      - Python API: api.md
      - Problem files: problems.md
      - Calling a simulator: evaluation.md
      - Reading a simulator's output: outputs.md
      - Labels, tables, JSON and patterns: older-keys.md
      - Methods: methods.md
      - Studies, indicators and tuning: studies.md
      - Runs: runs.md
      - Files: files.md
      - Workers and clusters: workers.md
      - The protocol: protocol.md
  - Evidence:
      - Quality: quality.md
      - Reproductions: reproductions.md
      - Speed: speed.md
      - Papers: papers.md
  - Help:
      - Glossary: glossary.md
      - Troubleshooting: troubleshooting.md
      - Upgrading: upgrading.md
  - Development:
      - Contributing: contributing.md
      - Architecture: architecture.md
