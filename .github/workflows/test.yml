name: test

on: [push, pull_request]

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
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
      - name: Install software drivers
        if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y mesa-vulkan-drivers libegl1 libgl1-mesa-dri xvfb xdotool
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
