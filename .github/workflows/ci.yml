name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt && rustup default 1.95
      - uses: Swatinem/rust-cache@v2
      - run: bash .ci/run
        env:
          # Every dataset of a committed table that has an address.
          PPRLAB_CI_FETCH: >-
            facebook wiki-vote ml-latest-small movietweetings-100k email-eu-core cora lastfm-asia dblp
            wiki airports-usa human-ppi amazon-groups facebook-pages gowalla ml-1m-spectralcf
