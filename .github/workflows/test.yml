name: test

on: [push, pull_request]

jobs:
  # Debian has every oracle, so here a test that would skip for lack of one fails.
  strict:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory '*' && .ci/run

  # These runners have other adapters, and few of the oracles.
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Tests
        run: python start.py test
      - name: wgl conform
        if: ${{ !cancelled() }}
        # A native driver's differences are findings about that driver, so only wgl's own adapter decides the job.
        run: |
          python start.py conform --json conform-${{ runner.os }}.json --html conform-${{ runner.os }}.html || [ $? = 1 ]
          python start.py conform --driver via --junit junit-${{ runner.os }}.xml
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: conform-${{ runner.os }}
          path: |
            conform-*
            junit-*
