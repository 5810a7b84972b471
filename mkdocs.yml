site_name: rankcore
theme: readthedocs
use_directory_urls: false

nav:
  - Which method: index.md
  - Methods: [location.md, comparisons.md, multivariate.md, trend.md, association.md, regression.md, many-outcomes.md, planning.md, scores.md, p-values.md]
  - Plans and reports: [command.md, data-files.md, reports.md]
  - Extending: [tutorial.md, plugins.md, writing-statistics.md, writing-designs.md, writing-methods.md, architecture.md]
  - Evidence: [coming-from.md, published.md, performance.md, calibration.md, limits.md]
  - upgrading.md
  - reference.md

not_in_nav: examples/*

validation:
  anchors: warn

markdown_extensions:
  - pymdownx.superfences
  - toc:
      slugify: !!python/name:markdown.extensions.toc.slugify_unicode

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [., plugins]
          options:
            docstring_style: numpy
            docstring_options: { warn_unknown_params: false }
            show_root_heading: true
            show_source: false
