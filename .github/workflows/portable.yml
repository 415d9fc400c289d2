name: portable
on:
  push:
    branches: [main]
    tags: ["*"]
  workflow_dispatch:
permissions:
  contents: read
jobs:
  portable:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install -e ".[portable]"
      - run: python packaging/build.py
      - run: python -m pytest -q packaging
      # An artifact does not keep the mark that makes a Linux program executable.
      - if: runner.os == 'Windows'
        uses: actions/upload-artifact@v4
        with:
          name: relaylint-windows
          path: dist/relaylint
