# `make docs` builds the site. Search needs a web server, such as `.venv/bin/mkdocs serve`.
site_name: lifeways
site_description: From a survey to a migration forecast
use_directory_urls: false # so that the pages also open from the disk

theme:
  name: readthedocs
  highlightjs: false # it would be fetched from the internet
  navigation_depth: 2

extra_css: [site.css]
plugins: [search]

markdown_extensions:
  - toc: { permalink: "#" }

exclude_docs: |
  *.py
  __pycache__/

# With --strict, each of these fails the build. Name a file outside docs/ in backticks, without a link.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - index.md
  - Tutorials:
      - tutorial.md
      - tutorial-survey.md
      - explore.md
  - How-to:
      - countries.md
      - scenarios.md
      - your-data.md
      - migrant-statistics.md
      - national-tables.md
      - workflow.md
      - clusters.md
      - experiments.md
      - estimation.md
      - lifecourses.md
      - extending.md
      - upgrading.md
  - Concepts:
      - forecasts.md
      - linked.md
      - full-rules.md
      - people.md
      - validation.md
      - performance.md
      - bilateral.md
      - gravity.md
      - architecture.md
  - Reference:
      - reference.md
      - results.md
      - glossary.md
