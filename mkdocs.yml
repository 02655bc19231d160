site_name: SVAR-BP
site_dir: build/site
use_directory_urls: false
strict: true
theme:
  name: readthedocs
  highlightjs: false # it would be fetched from another host
hooks: [docs/site.py]
exclude_docs: |
  site.py
  __pycache__/
validation:
  omitted_files: warn
  anchors: warn
nav:
  - Guide:
      - index.md
      - study.md
      - tour.md
      - your-data.md
      - choosing.md
      - searches.md
      - hosting.md
      - upgrading.md
  - Notebooks:
      - notebooks/great-moderation.md
      - notebooks/monetary-transmission.md
      - notebooks/still-stable.md
  - Methods:
      - methods/changes.md
      - methods/weighting.md
      - methods/shapes.md
      - methods/drift.md
      - methods/switching.md
      - methods/present.md
      - methods/breaks.md
      - methods/date-sets.md
      - methods/cursor.md
      - methods/responses.md
      - methods/shared-regimes.md
      - methods/projections.md
      - methods/proxy.md
      - methods/signs.md
      - methods/restrictions.md
      - methods/non-gaussian.md
      - methods/further-schemes.md
      - methods/equation.md
      - methods/system.md
      - methods/theory.md
  - Reference:
      - reference.md
      - api.md
      - input-files.md
      - preparing-series.md
      - samples.md
      - glossary.md
      - bibliography.md
      - contributing.md
  - Evidence:
      - calibration.md
      - speed.md
      - replication.md
markdown_extensions:
  - toc:
      slugify: !!python/name:markdown.extensions.toc.slugify_unicode
