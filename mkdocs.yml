# The manual as a site: `python3 bootstrap.py mkdocs serve`.
site_name: sparsemeta
site_description: Meta-analysis of rare events
use_directory_urls: false
hooks: [docs/site_hooks.py]
watch: [src, config/README.md, CONTRIBUTING.md]
exclude_docs: "*.py\n__pycache__/"
not_in_nav: /reports/

theme:
  name: material
  font: false  # a web font would need the network
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            members_order: source
            show_bases: false
            show_root_heading: true
            show_signature_annotations: false
            show_source: false
            separate_signature: true

# With --strict, each of these fails the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - index.md
      - glossary.md
  - The workflow:
      - tutorial-thesis.md
      - workflow.md
      - config/README.md
      - cluster.md
      - results.md
      - figures.md
      - plugins.md
  - Your trials:
      - tutorial-report.md
      - choosing.md
      - files.md
      - command.md
      - library.md
  - Methods:
      - methods.md
      - rib.md
      - validation.md
  - Replications:
      - reports/published/README.md
      - martin2020.md
      - related-papers.md
      - scorecard.md
  - Project:
      - CONTRIBUTING.md
      - architecture.md
