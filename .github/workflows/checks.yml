# The checks of .ci/run, side by side. The one-node Slurm is left out, since it needs root.
name: Checks

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 4 * * 1" # New releases of the libraries come whether or not we push.

permissions:
  contents: read

jobs:
  check:
    name: make ${{ matrix.target }} on Python ${{ matrix.python }}
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - { target: lint, python: "3.11" }
          - { target: install-test, python: "3.11" }
          - { target: lowest-test, python: "3.11" }
          - { target: newest-test, python: "3.13" }
          - { target: test, python: "3.11" }
          - { target: test, python: "3.12" }
          - { target: test, python: "3.13" }
    env:
      REQUIRE_BROWSER: "1"
      REQUIRE_ENCODERS: "1"
      TARGET: ${{ matrix.target }}
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # for installing from the git URL, and for the past releases
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: envs/requirements.txt
      - run: make "$TARGET"
