# Run scripts/docs/build_site.sh, which gathers the pages first.
site_name: pprlab
docs_dir: target/site-source
site_dir: target/site
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
not_in_nav: |
  /results
  /experiments
nav:
  - README.md
  - docs/tutorial.md
  - How to:
      - docs/noisy-seeds.md
      - docs/how-to/gene-list.md
      - docs/how-to/recommend.md
      - docs/how-to/retrieve.md
      - docs/how-to/large-graphs.md
      - docs/how-to/own-method.md
      - docs/how-to/ranker-in-rust.md
      - docs/scale.md
      - docs/upgrading.md
  - Reference:
      - docs/glossary.md
      - docs/commands.md
      - docs/input.md
      - docs/python.md
      - docs/reference/python.md
      - docs/reference/rankers.md
      - docs/methods.md
      - docs/consensus.md
      - docs/specs.md
      - docs/claims.md
  - Findings:
      - docs/expand.md
      - docs/recommenders.md
      - docs/reproduction.md
      - docs/papers/robust-ppr.md
      - docs/papers/bt-rank.md
      - docs/papers/uncertain-graphs.md
      - docs/papers/lectures.md
      - docs/data-checks.md
      - docs/performance.md
  - Contributing:
      - CONTRIBUTING.md
      - docs/development.md
